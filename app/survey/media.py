"""Pictures, sound, video and documents as a study names them. The files themselves are stored apart.

A file's name is the SHA-256 digest of its content, a picture's size in pixels, and the ending of its format.
So a name means one content for good, and a page can be laid out without a look at the file.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from app.model import Frozen, Markdown, Setting, Text
from app.survey.languages import Language

Kind = Literal["picture", "audio", "video", "document"]


class Format(NamedTuple):
    kind: Kind
    content_type: str


# By ending. Only what browsers show without running anything, which rules out SVG and HTML.
FORMATS = {
    "png": Format("picture", "image/png"),
    "jpg": Format("picture", "image/jpeg"),
    "gif": Format("picture", "image/gif"),
    "webp": Format("picture", "image/webp"),
    "mp3": Format("audio", "audio/mpeg"),
    "m4a": Format("audio", "audio/mp4"),
    "wav": Format("audio", "audio/wav"),
    "mp4": Format("video", "video/mp4"),
    "webm": Format("video", "video/webm"),
    "pdf": Format("document", "application/pdf"),
}
FILE_NAME = re.compile(
    r"[0-9a-f]{64}(-(?P<width>[0-9]{1,5})x(?P<height>[0-9]{1,5}))?"
    rf"\.(?P<ending>{'|'.join(FORMATS)})"
)


def format_of(file: str) -> Format:
    return FORMATS[file.rpartition(".")[2]]


def digest_of(file: str) -> str:
    return file[:64]


def _checked_name(kind: Kind, file: str) -> str:
    if not file:
        raise ValueError("choose a file")
    if not FILE_NAME.fullmatch(file):
        raise ValueError("this is not the name of a stored file; upload the file in the study builder")
    if format_of(file).kind != kind:
        raise ValueError(f"this file is of the kind ‘{format_of(file).kind}’, not ‘{kind}’")
    return file


def _checked_alternative(text: str) -> str:
    if not text:
        raise ValueError("write this for people who cannot see or hear the file")
    return text


PictureFile = Annotated[str, AfterValidator(partial(_checked_name, "picture")), Setting(picks="picture")]
AudioFile = Annotated[str, AfterValidator(partial(_checked_name, "audio")), Setting(picks="audio")]
VideoFile = Annotated[str, AfterValidator(partial(_checked_name, "video")), Setting(picks="video")]
DocumentFile = Annotated[str, AfterValidator(partial(_checked_name, "document")), Setting(picks="document")]
Transcript = Annotated[Markdown, AfterValidator(_checked_alternative)]
File = TypeVar("File", bound=str)


class _WithoutDocstrings(Frozen):
    """Its fields have a `description` in place of a docstring.

    Pydantic would look for the source of each `Media[…]`, which has none, in every loaded module. That takes
    a quarter of a second in a command, and several seconds at Python's prompt.
    """

    model_config = ConfigDict(use_attribute_docstrings=False)


class InLanguage(_WithoutDocstrings, Generic[File]):
    """File for another language"""

    language: Annotated[Language, Setting(picks="languages")] = Field(title="Language")
    file: File = Field(title="File")


class Media(_WithoutDocstrings, Generic[File]):
    file: File = Field(title="File")
    other_languages: Annotated[tuple[InLanguage[File], ...], Setting(rare=True)] = Field(
        default=(),
        title="Files for other languages",
        max_length=30,
        description="People who answer in one of these languages get its file instead.",
    )

    def file_in(self, language: str) -> str:
        return next((one.file for one in self.other_languages if one.language == language), self.file)

    @property
    def files(self) -> list[str]:
        return [self.file, *(one.file for one in self.other_languages)]


class Picture(Media[PictureFile]):
    """Picture"""

    alternative: Text = Field(
        title="What the picture shows",
        description="Read out to people who cannot see it, and shown if it does not load.",
    )

    def pixels_in(self, language: str) -> tuple[int, int] | None:
        """Its width and height."""
        name = FILE_NAME.fullmatch(self.file_in(language))
        return (int(name["width"]), int(name["height"])) if name and name["width"] else None


class Audio(Media[AudioFile]):
    """Sound recording"""

    alternative: Transcript = Field(
        title="Transcript", description="All that is said, for people who cannot listen."
    )


class Video(Media[VideoFile]):
    """Video"""

    alternative: Transcript = Field(
        title="Transcript", description="All that is said and shown, for people who cannot watch or listen."
    )


class Document(Media[DocumentFile]):
    """Document"""


def _none_without_file(value: Any) -> Any:
    """A form whose file was removed, or that was left blank, still sends its other fields."""
    blank = isinstance(value, dict) and (value.get("file") == "" or not any(value.values()))
    return None if blank else value


OptionalPicture = Annotated[Picture | None, BeforeValidator(_none_without_file)]
OptionalAudio = Annotated[Audio | None, BeforeValidator(_none_without_file)]
OptionalVideo = Annotated[Video | None, BeforeValidator(_none_without_file)]
OptionalDocument = Annotated[Document | None, BeforeValidator(_none_without_file)]


def media_in(value: object) -> Iterator[Media[Any]]:
    """All that a study, or any part of one, shows."""
    if isinstance(value, Media):
        yield value
    elif isinstance(value, BaseModel):
        for name in type(value).model_fields:
            yield from media_in(getattr(value, name))
    elif isinstance(value, tuple):
        for item in value:
            yield from media_in(item)


def files_in(value: object) -> list[str]:
    return list(dict.fromkeys(file for one in media_in(value) for file in one.files))
