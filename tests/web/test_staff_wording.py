"""What staff pages say of people, against what the study does with them."""

import pytest

from app.survey.study_templates import from_template
from tests.support.participant import Participant


@pytest.mark.parametrize(("action", "is_only_noted"), [("note", True), ("flag", False)])
def test_a_rule_that_leaves_nobody_out_is_marked_so(
    admin, client, database, add_study, action, is_only_noted
):
    add_study(from_template("opuf", slug="test", quality=[{"type": "opuf_speed", "action": action}]))
    Participant(client, database, "test").play()
    listed = admin.get("/studies/test/participants").text
    assert ("Only noted: " in listed) == is_only_noted
    assert ('class="badge paused"' in listed) != is_only_noted
    assert ("leaves people usable" in admin.get("/studies/test/fieldwork").text) == is_only_noted
