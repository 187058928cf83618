"""The largest inputs accepted. Past them a command refuses at once, instead of hanging."""

from maintopt.common.errors import InputError, Place, refusal

FILE_BYTES = 200_000_000
WORKBOOK_UNPACKED_BYTES = 1_000_000_000
COMPONENTS = 50_000
FLEET_COMPONENTS = 1_000_000
NESTING_DEPTH = 10_000
NETWORK_GATES = 500_000
DIAGRAM_NODES = 1 << 24
# Of processor time, for one diagram that is not near its end by then.
COMPILING_SECONDS = 15
# Of one Open-PSA group: the sets of its members that can fail together.
COMMON_CAUSE_EVENTS = 1_024
INCLUDES = 10_000
# Of one block: the distinct sums of its capacities, its proof tests in a mission, the events that
# stand for it, and the standby blocks inside each other.
POOLED_SUMS = 100_000
PROOF_TESTS = 20_000
BLOCK_EVENTS = 40
STANDBY_DEPTH = 8
# Of a horizon, the first included.
STOPS = 40
GROUPS_SCORED = 200_000_000
GROUPS_LISTED = 2_000_000
# Passes over the structure times its nodes: what scoring groups really costs.
GROUP_WORK = 20_000_000_000
CUT_SET_NODES = 2_000_000
# A module's cut-set nodes times its inputs. Past it, Fussell-Vesely is approximated.
FUSSELL_VESELY_WORK = 1_000_000
RANKED_ROWS = 50_000
CROSS_MATRIX_ROWS = 2_000


def too_deep(place: Place) -> InputError:
    return refusal(
        f"The structure nests past the limit of {NESTING_DEPTH:,} levels.",
        "List the members of a long chain side by side, in one series or gate.",
        place,
    )


# What one scenario in the workbench may be given, with any zip file unpacked.
UPLOADED_BYTES, UPLOADED_FILES = 100 * 10**6, 200
