"""What planners, SAP PM and Maximo call each column."""

_TAGS = (
    "Tag, Tag no, Tag number, Tag ID, Component, Component ID, Equipment, Equipment number, "
    "Equipment no, Equipment ID, EQUNR, ASSETNUM, Asset number, Asset no, Asset ID, Asset tag, "
    "Functional location, Functional Loc., Func. location, FLOC, TPLNR, ID, Asset"
)
_TYPES = (
    "Object type, Technical object type, Technical obj. type, EQART, ASSETTYPE, Equipment type, "
    "Component type"
)
_SERVICE = (
    "Running hours, Running hrs, Run hours, Run hrs, Hours run, Operating hours, Op. hours, "
    "Service hours, Runtime, Running time, Operating time, Time in service, Hours in service, "
    "Years in service, Time since new"
)
_GRADES = "Condition grade, Condition rating, Condition state, Condition, Rating, Health index"
_PARENTS = (
    "Superior functional location, Superior FL, Superior FLOC, Superior FunctLoc., SupFunctLoc., "
    "TPLMA, Parent location, Parent ID, Parent tag, Parent asset, Superior equipment, HEQUI"
)
_PRICES = {
    "cost": "Replacement cost, REPLACECOST, Estimated cost, Est. cost, Estimated costs, Job cost",
    "duration": (
        "Normal duration, DAUNO, ESTDUR, Estimated duration, Est. duration, Job duration, "
        "Repair time, Replacement time"
    ),
    "setup_cost": "Set-up",
}

# These are read as the column, where the table has none of that name. Earlier ones come first.
ALSO_CALLED: dict[str, dict[str, str]] = {
    "components": {
        "id": _TAGS,
        "name": "Description, Description of technical object, Equipment description, EQKTX, PLTXT",
        "type": _TYPES,
        "rate": "Failure rate, Hazard rate",
        "state": "Failed, Is failed, Broken",
        "grade": _GRADES,
        "parent": _PARENTS,
        "age": _SERVICE,
        "installed": (
            "Commissioned, Commissioning date, Date commissioned, Start-up date, Start-up from, "
            "INBDT, INSTALLDATE, Installation date, Date installed, Installed on, Installed date, "
            "In-service date, In service since"
        ),
        **_PRICES,
    },
    "actions": {"component": _TAGS, "type": _TYPES, **_PRICES},
    "hierarchy": {
        "id": f"Functional location, Functional Loc., Location, Node, {_TAGS}",
        "name": "Description, Description of functional location, Location description, PLTXT",
        "parent": _PARENTS,
        "logic": "Redundancy, Voting, Configuration",
    },
    "common_causes": {
        "name": "Common cause, Cause, Group, ID",
        "members": "Components, Tags",
        "beta": "Beta factor, β",
    },
    "resources": {
        "name": "Resource, Resource name, ID, Trade, Craft, Work centre, Work center",
        "count": "Number, Quantity, Qty, Headcount, Available, Capacity, No. of persons",
        "shifts": "Shift, Working hours, Hours",
    },
    "tasks": {
        "id": "Task ID, Activity ID, Task, Activity, Operation",
        "name": "Description, Task name, Activity name, Operation short text",
        "cost": _PRICES["cost"],
        "duration": f"{_PRICES['duration']}, Original duration",
    },
    "later_stops": {
        "name": "Stop, Stop name, Shutdown, Turnaround, Outage",
        "duration": "Mission, Mission duration, Mission length, Run length",
        "start": "Start date, Starts, Date",
    },
    "inspections": {
        "component": _TAGS,
        "age": _SERVICE,
        "date": (
            "Reading date, Measurement date, Inspection date, Survey date, Date of measurement, "
            "MEASUREDATE, IDATE"
        ),
        "grade": _GRADES,
        "level": (
            "Reading, Measurement, Measurement reading, Meas. reading, Measured value, READG, "
            "Meas/TotCtrRdg, MEASUREMENTVALUE, Thickness, Wall thickness, Wear"
        ),
        "point": "CML, TML, CML no, TML no, CML ID, TML ID, CML number, TML number",
    },
    "lifetimes": {
        "type": _TYPES,
        "time": f"Time to failure, TTF, Life, Lifetime, Age at failure, {_SERVICE}, Upper",
        "since": "Last seen working, Last good, Lower",
        "event": (
            "Failed, Is failed, Has failed, Failed Y/N, F/S, S/F, F or S, State F or S, F/C, "
            "Failed/Suspended, Failure/Suspension, Failure or suspension, Breakdown, "
            "Breakdown indicator, MSAUS, Failure, Failure flag, Event type, Censored, Censoring, "
            "Suspended, Suspension, Status, State, Outcome, Result"
        ),
        "count": "Qty, Quantity, Number of units, No. of units, Number in state",
    },
    "work_orders": {
        "component": _TAGS,
        "date": (
            "Malfunction start, Malfunct. start, AUSVN, Failure date, FAILDATE, Actual start, "
            "ACTSTART, Actual finish, ACTFINISH, Completed, Completion date, Basic start, "
            "Basic start date, Bas. start date, GSTRP, Order date, REPORTDATE"
        ),
        "event": "Order type, AUART, Work type, WORKTYPE, Work order type, Event type",
    },
    "criteria": {},
}

# A heading with one of these in it may hold the column, which is too little to read it by.
HINTS = {
    "age": r"\b(hours|hrs|cycles|years|yrs|runtime|meter|counter)\b|since",
    "installed": r"install|commission|start.?up|\bbuilt\b|construct|acqui|fitted|purchase.?date",
    "state": r"\b(condition|status|failed)\b",
    "duration": r"durat|\b(time|hours|hrs|days|work|mttr|arbei)\b|downtime|outage",
    "cost": r"cost|price|\b(value|amount|spend|estimate|budget)\b|[$€£]",
    "setup_cost": r"(set.?up|scaffold|mobili[sz]|access|isolat|prep).*(cost|price|fee|[$€£])",
    "setup_group": r"group|area|zone|location|\bloc\b|room|deck|module|system|scaffold",
    "count": r"\b(n|no|num|number|units|freq|frequency|weight|counts)\b|qty|quantit",
    "entry": r"entry|enter|truncat",
}
