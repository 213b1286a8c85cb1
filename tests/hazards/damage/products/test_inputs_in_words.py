import geosite
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from geosite.study.plan_in_words import inputs_in_words
from tests.hazards.damage.test_damage import city_study, row_of


def test_the_report_says_in_sentences_what_was_read_and_what_is_drawn():
    buildings = row_of(material=["masonry", "masonry", "concrete", None], built=1950)
    study = city_study(buildings, year="built", realisations=4)
    assert "storeys from storeys;" in " ".join(geosite.check(study).split())
    words = inputs_in_words(make_plan(*load_study(study)))[-1]
    assert "It reads the columns storeys and material. It takes the year from built." in words
    assert "it draws the material of 1 and the use of 4 at random" in words
    assert words.endswith("Each building is analysed 4 times, under 1 pair of records.")
