"""What a building is used for, and whether it is a building at all, from the words that registers use."""

import re
from enum import Enum

import numpy as np

from geosite.hazards.damage.assumptions.typology import SECTORS
from geosite.hazards.damage.notations.building_words import plain_words


class Form(Enum):
    """What a type of building says of its storeys. A form that has no result has the reason as its value."""

    ORDINARY = "ordinary"
    HOUSE = "house"
    BUNGALOW = "bungalow"
    SHED = "shed"
    PART = "part"
    OPEN = "it is a roof, a greenhouse or another structure without bearing walls or floors"
    RUIN = "it is a ruin, or is demolished"
    UNBUILT = "it is planned or under construction"
    UNDERGROUND = "it lies underground"
    NO_BUILDING = "it is not a building"


WITHOUT_RESULT = (Form.OPEN, Form.RUIN, Form.UNBUILT, Form.UNDERGROUND, Form.NO_BUILDING)

_SHEDS = (
    r"sheds?|garages?|kiosks?|huts?|cabins?|outbuildings?|outhouses?|barns?|stables?|cowshed|sty|hangars?|boathouse"
    r"|guardhouse|allotment house|farm auxiliary|toilets?|container|caravan|shack|booth|shelter|box auto|chiosco"
    r"|edicola|baracca|capanno|cobertizo|garaje|[kq]u?iosco|caseta|cabane|remise|kiosque|garagen|schuppen|scheune"
    r"|gartenhaus|hutte|schuur"
)
# Each is the whole of a cell, so that neither "flat roof" nor "house with garage" is taken for a shed.
_FORMS = {
    Form.OPEN: r"roof|(\w+ ){0,2}(canopy|canopies)|car ?ports?|(green|glass) ?houses?|awning|pergola|gazebo|tent"
    r"|conservatory|tettoia|pensilina|serra|marquesina|invernadero|auvent|serre|uberdachung|gewachshaus|overkapping",
    Form.RUIN: r"ruin(s|ed|a|as|e)?|en ruinas?|en ruine|collapsed|demolished|destroyed|razed|rudere|diruto( ; rudere)?"
    r"|demolito|pand gesloopt",
    Form.UNBUILT: r"(under ?)?construction|construction site|proposed|planned|projected|in costruzione|im bau"
    r"|en (construction|construccion|projet)|bouw gestart|bouwvergunning verleend|niet gerealiseerd pand",
    Form.UNDERGROUND: r"underground( \w+){0,2}|(\w+ )?(interrato|sotterraneo|subterraneo|souterrain)|tiefgarage",
    Form.NO_BUILDING: r"not a building|(storage|water) tank|slurry tank|swimming pool|bridge|skybridge",
    Form.PART: r"building ?part",
    Form.SHED: rf"(?!parking|multi|apartment|homeless|emergency)(\w+ )?({_SHEDS})( building)?",
    Form.BUNGALOW: r"(\w+ ){0,2}bungalows?",
    Form.HOUSE: r"((semi ?)?detached|terraced?|row|town|farm|single family|dwelling|private) ?(house|home|dwelling)s?"
    r"|houses?|(semi ?)?detached|terrace|farm|cottage|villa|villetta|chalet|duplex|single family( residen\w+)?|res1"
    r"|casa|maison( individuelle)?|(vivienda )?unifamiliar|(einfamilien|reihen|doppel)haus",
}

_NOT_HOUSING = (
    r"\b(non|not|no) ?(residen\w*|resid|housing|dwelling\w*|domestic|abitativ\w*)|\bnichtwohn\w*|\bnon ?res\b"
)
# In this order: a phrase is read before the words in it.
_SECTOR_WORDS = (
    ("housing", r"(public|social|council|student|staff) (housing|residences?)|dormitor\w+|halls? of residence"),
    ("business", r"(gas|petrol|fuel|filling|service|power|charging|pumping|radio) station|substation|public house"),
    ("business", r"(green|glass|ware|boat|slaughter|store|power|coffee|steak) ?houses?|funeral home"),
    ("public", r"(court|fire|opera|meeting|club) ?house|house of worship|(bus|picnic) shelter"),
    ("education", r"educa\w+|\w*schools?|schoolhouse|universi\w+|college|kindergarten|childcare|librar(y|ies)|edu\d?"),
    ("education", r"scuol[ae]|scolastic\w|istruzione|escuela|colegio|ecole|enseignement|\w*schule|onderwijs\w*"),
    ("public", r"public( ?services?)?|hospitals?|clinics?|medical|health ?(care)?|police|civic|government\w*|gov\d?"),
    ("public", r"church(es)?|chapel|cathedral|mosque|synagogue|temple|shrine|monastery|worship|religi\w+|rel\d"),
    ("public", r"(town|city) ?hall|post office|community cent\w+|stations?|airport|transportation|prison|museums?"),
    ("public", r"theat(re|er)s?|stadium|sports?|sportif|chiesa|ospedale|pubblic\w|municipio|iglesia|publicos?|eglise"),
    ("public", r"hopital|mairie|\w*kirche|krankenhaus|rathaus|(gezondheidszorg|bijeenkomst|sport)functie"),
    ("business", r"business\w*|commerc\w+|comerci\w+|retail\w*"),
    ("business", r"(work|book|coffee)?shops?|shopping|stores?|\w*markets?|marketplace"),
    ("business", r"mall|offices?|industr\w+|warehous\w+|factor(y|ies)|manufactur(e|ing)|banks?|restaurants?|cafe|pub"),
    ("business", r"bar|fast food|fuel|pharmacy|hospitality|storage|parking|agric\w+|(com|ind|agr)\d*|uffici\w*"),
    ("business", r"produttiv\w|negozio|capannone|oficinas?|bureaux?|buro\w*|gewerbe\w*|(kantoor|winkel)functie"),
    ("housing", r"houses?|housing|households?|(town|farm|row|guest|pent)houses?|homes?|residen\w+|apartments?|flats"),
    ("housing", r"(semi)?detached|terraced?|[hm]otels?|hostel|shelters?|bungalows?|dwellings?|condo\w*|cottage|villa"),
    ("housing", r"(single|multi|two) ?family|duplex|res(\d[a-f]?)?|abita\w+|viviendas?|casa|habitation|logements?"),
    ("housing", r"maison|wohn\w+|\w+familienhaus|reihenhaus|woon\w+|woning|logiesfunctie"),
)


def form_of(text: str) -> Form | None:
    """None for a text that says nothing of it.

    >>> [form_of(text).name for text in ("garden shed", "house with garage", "parking garage", "ruins")]
    ['SHED', 'HOUSE', 'ORDINARY', 'RUIN']
    """
    main_thing = re.sub(r" (with|and|con|avec|mit) .*", "", plain_words(text))
    for words in (main_thing, main_thing.split(" ; ")[0]):
        for form, pattern in _FORMS.items():
            if re.fullmatch(pattern, words):
                return form
    return None if np.isnan(_stated_sector(text)) else Form.ORDINARY


def only_denies_housing(text: str) -> bool:
    return bool(re.search(_NOT_HOUSING, plain_words(text))) and np.isnan(_stated_sector(text))


def _stated_sector(text: str) -> float:
    """Of the first of several uses."""
    affirmed = re.sub(rf"{_NOT_HOUSING}|\b(non|not) (an? )?\w+", "", plain_words(text))
    for use in re.split(r";| (?:with|and|over|above|e|et|y|und|con|avec|mit) ", affirmed):
        for name, pattern in _SECTOR_WORDS:
            if re.search(rf"\b({pattern})\b", use):
                return SECTORS.index(name)
    return np.nan


def sector_of(text: str) -> float:
    """A place in SECTORS, or NaN. Sheds, and whatever is only said not to be housing, count as business."""
    sector = _stated_sector(text)
    if np.isnan(sector) and (only_denies_housing(text) or form_of(text) is Form.SHED):
        return SECTORS.index("business")
    return sector
