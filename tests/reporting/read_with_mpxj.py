"""Prints what MPXJ finds in each Project file, as JSON.

It runs as a script, since Java would take over the signals of the process that runs the tests.
"""

import json
import sys
from xml.etree import ElementTree

import jpype
import mpxj  # noqa: F401 (puts its jars on the class path)


def read(path):
    project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
    aliases = [field.getAlias() for field in project.getCustomFields() if field.getAlias()]
    tasks = {task.getText(1): task for task in project.getTasks() if task.getUniqueID()}
    found = {
        "dates": dates(tasks),
        "tasks": {name: details(task, aliases) for name, task in tasks.items()},
        "resources": {r.getName(): float(r.getMaxUnits()) for r in project.getResources()},
        "cost": sum(float(task.getFixedCost()) for task in project.getTasks()),
        "in_order": in_the_schemas_order(path),
    }
    for task in project.getTasks():
        task.setStart(None)
        task.setFinish(None)
    start = project.getProjectProperties().getStartDate()
    jpype.JClass("org.mpxj.cpm.MicrosoftScheduler")().schedule(project, start)
    return found | {"rescheduled": dates(tasks)}


def dates(tasks):
    iso = jpype.JClass("java.time.format.DateTimeFormatter").ISO_LOCAL_DATE_TIME
    return {
        name: [iso.format(t.getStart()), iso.format(t.getFinish())] for name, t in tasks.items()
    }


def details(task, aliases):
    return {
        "name": task.getName(),
        "follows": {
            link.getPredecessorTask().getText(1): f"{link.getType()} {link.getLag()}"
            for link in task.getPredecessors()
        },
        "holds": {
            use.getResource().getName(): float(use.getUnits())
            for use in task.getResourceAssignments()
        },
        "duration": str(task.getDuration()),
        "work": str(task.getWork()),
        "constraint": task.getConstraintType().name(),
        "fields": {alias: str(task.getFieldByAlias(alias)) for alias in aliases},
        "notes": task.getNotes(),
    }


def in_the_schemas_order(path):
    """For each element with children, by the classes that MPXJ made from Microsoft's schema."""
    annotation = jpype.JClass("jakarta.xml.bind.annotation.XmlType")
    verdicts, pending = [], [(ElementTree.parse(path).getroot(), "org.mpxj.mspdi.schema.Project")]
    for element, kind in pending:
        order = [n.lower() for n in jpype.JClass(kind).class_.getAnnotation(annotation).propOrder()]
        tags = [child.tag.partition("}")[2] for child in element]
        places = [order.index(tag.lower()) for tag in tags]
        verdicts.append(places == sorted(places))
        pending += [(c, f"{kind}${tag}") for c, tag in zip(element, tags, strict=True) if len(c)]
    return verdicts


if __name__ == "__main__":
    jpype.startJVM("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", convertStrings=True)
    print(json.dumps([read(path) for path in sys.argv[1:]]))
