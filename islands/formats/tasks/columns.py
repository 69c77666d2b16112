"""What the columns of a task list and of a list of resources may be called."""

import re

from islands.formats.tasks.notation import UNITS, key_of

# By role. Names after a bar count only if no column has one from before it.
Roles = dict[str, str]

TASKS: Roles = {
    "id": "id taskid activityid | # no nr num number taskno tasknumber task# activityno ref code key | wbs",
    "name": "name taskname activityname | task tasks activity activities title job | description "
    "taskdescription",
    "duration": "duration dur taskduration originalduration plannedduration | length time estimate",
    "predecessors": "predecessors predecessor pred preds predecessorids predecessorid dependson "
    "dependencies dependency depends prerequisites prerequisite precededby immediatepredecessors "
    "| after follows blockedby",
    "successors": "successors successor",
    "resources": "resourcenames resourcename resources resource | assignedto assignee assignees",
    "project": "project projectname",
    "release": "release releasedate earlieststart notbefore startnoearlierthan",
    "due": "due duedate deadline",
    "fixed": "fixedstart fixedstartdate muststarton fixed",
    "constraint": "constrainttype",
    "constraint date": "constraintdate",
    "level": "outlinelevel level indent",
    "code": "outlinenumber | wbs",
    "summary": "summary",
    "active": "active",
}
RESOURCES: Roles = {
    "name": "resourcename resource resources | name",
    "capacity": "maxunits maximumunits capacity | available availability units count quantity limit",
    "type": "type",
    "task": "taskname duration",  # then it is another kind of list
}
CAPACITY_ROW = {"capacity", "capacities", "maxunits", "available", "availability"}


def word_of(title: str) -> str:
    """The title without case, spaces, punctuation and a remark in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[^\w#%]|_", "", key_of(title[:100]))


def unit_of(title: str) -> str | None:
    """That in "Days", "Duration (h)" or "Duration in weeks". Any other remark is returned as it is."""
    remark = re.search(r"[(\[](?:in )?(.*)[)\]]", key_of(title))
    word = word_of(remark[1]) if remark else re.sub("^(duration|dur)(in)?", "", word_of(title))
    return UNITS.get(word, word if remark else None)


def candidates(titles: list[str], roles: Roles) -> dict[str, list[int]]:
    """For each role, the columns with the best name for it."""
    words, found = [word_of(title) for title in titles], {}
    for role, names in roles.items():
        tiers = [set(tier.split()) for tier in names.split("|")]
        if role == "duration":
            tiers[0] |= {prefix + unit for prefix in ("duration", "durationin", "dur") for unit in UNITS}
            tiers.insert(1, {unit for unit in UNITS if len(unit) > 2 and unit.endswith("s")})
        for tier in tiers:
            if columns := [column for column, word in enumerate(words) if word in tier]:
                found[role] = columns
                break
    return found


def names_of(role: str) -> list[str]:
    return TASKS[role].split("|")[0].split()
