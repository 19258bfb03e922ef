"""The registry of task types. Each has a module here and a template in `templates/tasks`."""

from typing import Annotated, get_args

from pydantic import Field

from app.survey.task import Task
from app.survey.tasks.consent import Consent
from app.survey.tasks.dead_pairs import DeadPairs
from app.survey.tasks.dead_search import DeadSearch
from app.survey.tasks.dimension_ranking import DimensionRanking
from app.survey.tasks.drop_down import DropDown
from app.survey.tasks.information import Information
from app.survey.tasks.level_rating import LevelRating
from app.survey.tasks.own_health import OwnHealth
from app.survey.tasks.own_vas import OwnVas
from app.survey.tasks.pairs import Pairs
from app.survey.tasks.position_of_dead import PositionOfDead
from app.survey.tasks.questions import Questions
from app.survey.tasks.swing_weights import SwingWeights
from app.survey.tasks.traffic_lights import TrafficLights
from app.survey.tasks.triplet_tutorial import TripletTutorial
from app.survey.tasks.triplets import Triplets
from app.survey.tasks.tto import TimeTradeOff
from app.survey.tasks.validation import Validation

_Registered = (
    Consent
    | Information
    | Questions
    | OwnHealth
    | OwnVas
    | LevelRating
    | DimensionRanking
    | SwingWeights
    | Validation
    | PositionOfDead
    | TripletTutorial
    | Triplets
    | Pairs
    | DropDown
    | DeadPairs
    | DeadSearch
    | TrafficLights
    | TimeTradeOff
)

Step = Annotated[_Registered, Field(discriminator="type")]
TASK_TYPES: dict[str, type[Task]] = {
    task.model_fields["type"].default: task for task in get_args(_Registered)
}
