"""One of each kind of page that a participant meets, for the tests that hold for every task type."""

from app.health.instrument import Instrument
from app.survey.study_templates import from_template
from tests.support.media import PICTURE, SOUND, entry, store
from tests.support.participant import Participant
from tests.support.studies import give_design, launch, study_of

# By task type: a study that has it, and its kinds of page.
PAGES = {
    "consent": ("opuf", ["consent"]),
    "information": ("information", ["information"]),
    "questions": ("dropdown", ["about_you"]),
    "own_health": ("dropdown", ["own_health.1"]),
    "own_vas": ("opuf", ["own_vas"]),
    "level_rating": ("opuf", ["levels"]),
    "dimension_ranking": ("opuf", ["ranking"]),
    "swing_weights": ("opuf", ["weights"]),
    "validation": ("opuf", ["validation.1"]),
    "position_of_dead": ("opuf", ["dead.1", "dead.worst_vas"]),
    "dead_search": ("search", ["dead.dead_vas"]),
    "traffic_lights": ("triplet", ["lights"]),
    "triplet_tutorial": ("triplet", ["tutorial.ab"]),
    "triplets": ("triplet", ["triplets.1bc"]),
    "pairs": ("pairs", ["pairs.1"]),
    "drop_down": ("dropdown", ["drop_down"]),
    "dead_pairs": ("population", ["dead_pairs.1ad"]),
    "tto": ("tto", ["tto.opening", "tto.s1-3", "tto.feedback"]),
}
EVERY_PAGE = [(study, page) for study, pages in PAGES.values() for page in pages]
SEND = ".continue, .moves [value=a]"  # a trade-off's answers are sent by their own buttons
_LAST = {"type": "own_vas", "id": "last"}  # so that every page has another after it


def _study(name):
    if name == "search":
        return study_of({"type": "dead_search", "value_set": "eq-5d-5l/england", "method": "vas"}, _LAST)
    if name == "information":
        media = {"picture": entry(PICTURE, "picture"), "audio": entry(SOUND, "audio")}
        return study_of({"type": "information", "text": "The next pages are about health.", **media}, _LAST)
    if name == "pairs":
        return study_of({"type": "pairs", "duration": True, "vary_sides": True})
    if name == "tto":
        return study_of({"type": "tto", "examples": False, "practice": False}, _LAST)
    study = from_template(name, quality=[], eligibility=[])
    return from_template(name, quality=[], eligibility=[], steps=[*study.model_dump()["steps"], _LAST])


def with_long_labels(instrument):
    """55 characters, as licensed labels have."""
    definition = instrument.model_dump()
    for dimension in definition["dimensions"]:
        dimension["levels"] = [
            f"{label} for me on most days, as things stand at present"[:55] for label in dimension["levels"]
        ]
    return Instrument(**definition)


class Studies:
    """Launches each study when it is first needed."""

    def __init__(self, client, database, relabel=None):
        self.client, self.database, self.relabel, self.slugs = client, database, relabel, {}

    def _slug(self, name):
        if name not in self.slugs:
            study = _study(name)
            instrument = self.relabel(study.instrument) if self.relabel else study.instrument
            study = study.model_copy(update={"slug": name, "instrument": instrument})
            version = launch(self.database, study)
            if name in ("pairs", "tto"):
                give_design(self.database, version)
            if name == "information":
                store(self.database, version, picture=PICTURE, audio=SOUND)
            self.slugs[name] = study.slug
        return self.slugs[name]

    def person_at(self, name, page):
        person = Participant(self.client, self.database, self._slug(name), seed=2)
        if page == "tto.s1-3":  # the fullest offer, with its lead time
            person.play(until="tto.s1-1").play(until=page, tto={"move": "a"})
        person.play(until=page, dead={"choice": "state" if page == "dead.worst_vas" else "dead"})
        assert person.screen.page == page
        return person


def address_of(person):
    first = person.screen.page == "consent"
    return f"/s/{person.slug}/new" if first else f"/s/{person.slug}/p/{person.token}/{person.screen.page}"
