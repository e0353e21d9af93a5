"""The inks and shades of a study, beside the toolkit's general ones. Theme files name them by value."""

from holterui.tui.toolkit.theme import AddedInk, AddedShade, add_roles


class StudyInk(AddedInk):
    N = "N"
    NB = "Nb"
    S = "S"
    V = "V"
    F = "F"
    P = "P"
    UNKNOWN = "unknown"
    ARTEFACT = "artefact"
    RATE = "rate"
    AF = "af"
    NOISE = "noise"
    ST = "st"
    PH = "ph"
    ACID = "acid"
    MEAL = "meal"
    SUPINE = "supine"
    SYMPTOM = "symptom"


class StudyShade(AddedShade):
    AF = "af"


add_roles(StudyInk, StudyShade)
