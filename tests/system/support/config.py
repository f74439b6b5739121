"""An engineer who changes a running unit's site file."""

import os

from support.console import Client, administrator, url
from support.unit import VIGIE, edited, run

RENAMED = {'name = "Industrial plant"': 'name = "Renamed plant"'}


class Engineer(Client):
    """Has an administrator's token, which outlasts restarts, and the site's first text."""

    def __init__(self, unit, tls=None):
        grant = {"name": "engineer", "role": "administrator"}
        self.token = administrator(unit, tls=tls).post("tokens", grant)["token"]
        self.unit, self.first = unit, unit.site.read_text()
        super().__init__(unit, self.token, tls)

    def try_apply(self, edits, **terms):
        running = self.get("config")
        body = {"text": edited(running["text"], edits), "base": running["version"]}
        return self.call("POST", "config/apply", body | terms)

    def apply(self, edits, **terms):
        reply = self.try_apply(edits, **terms)
        assert reply.status == 200, reply.text
        return reply.json

    def refusal(self, edits, **terms):
        """Why an apply is refused, having made sure that it changed nothing."""

        def everything():
            return self.get("config")["text"], self.states(), self.unit.site.read_text()

        before = everything()
        reply = self.try_apply(edits, **terms)
        assert (reply.status, everything()) == (409, before)
        return reply.json["error"]

    def effects(self, edits):
        check = self.post("config/check", {"text": edited(self.get("config")["text"], edits)})
        assert check["sound"], check["faults"]
        return " ".join(check["effects"])

    def states(self):
        """The state of each version, oldest first."""
        return [version["state"] for version in reversed(self.get("config/versions"))]

    def command(self, *words, at=None, answer=""):
        """Runs `vigie config`."""
        environment = os.environ | {"VIGIE_TOKEN": self.token}
        where = at or url(self.unit)
        return run(VIGIE, "config", *words, "--unit", where, env=environment, input=answer)

    def draft(self, edits):
        """A file with the first text, edited."""
        path = self.unit.folder / "draft.toml"
        path.write_text(edited(self.first, edits))
        return path
