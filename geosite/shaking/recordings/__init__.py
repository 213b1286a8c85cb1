"""Tables of what stations recorded, in any number of earthquakes, and the screens for faulty rows."""
