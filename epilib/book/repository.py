"""The repository on GitHub, if any, from which the book's notebooks open in Colab."""

import os
import re
from dataclasses import dataclass
from urllib.parse import quote

SETTING = "EPILIB_REPOSITORY"
BRANCH = "notebooks"
_ADDRESS = re.compile(
    r"(?:https://github\.com/|git@github\.com:)?(?P<owner>[A-Za-z0-9][\w-]*)/"
    r"(?P<name>(?!\.\.?(?:\.git)?/?$)[\w.-]+?)(?:\.git)?/?",
    re.ASCII,
)


@dataclass(frozen=True)
class Repository:
    """A public repository on GitHub that holds the whole project."""

    owner: str
    name: str

    def address_of(self, file: str) -> str:
        """Where a published file opens: a notebook in Colab, and anything else on GitHub."""
        site = "colab.research.google.com/github" if file.endswith(".ipynb") else "github.com"
        return f"https://{site}/{self.owner}/{self.name}/blob/{BRANCH}/{quote(file)}"


def repository() -> Repository | None:
    """The repository that the setting names, if it names one."""
    if not (address := os.environ.get(SETTING, "").strip()):
        return None
    if not (match := _ADDRESS.fullmatch(address)):
        # The address is not repeated, as it might hold a password.
        raise ValueError(
            f"{SETTING} is not the address of a repository on GitHub, the only place from which "
            "Colab opens a notebook. Write it as https://github.com/OWNER/NAME, or unset it."
        )
    return Repository(match["owner"], match["name"])
