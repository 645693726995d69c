"""Nigeria's states, as tiles of equal size in roughly their places."""

from unlisted.clean.folding import words_of
from unlisted.ingest.values.states import state_named

_ROWS = """\
,Sokoto,Zamfara,Katsina,Jigawa,Yobe,Borno
,Kebbi,Niger,Kaduna,Kano,Bauchi,Gombe
,Kwara,FCT,Nasarawa,Plateau,Taraba,Adamawa
Oyo,Osun,Ekiti,Kogi,Benue
Ogun,Ondo,Edo,Anambra,Enugu,Ebonyi
Lagos,,Delta,Imo,Abia,Cross River
,,Bayelsa,Rivers,Akwa Ibom"""

TILES = {
    state: (row, column)
    for row, states in enumerate(_ROWS.splitlines(), 1)
    for column, state in enumerate(states.split(","), 1)
    if state
}


def place_key(name: str) -> str:
    """The same for "Akwa-Ibom State" and "akwa ibom"."""
    return state_named(name) or "".join(words_of(name)) or name


def is_nigerian(name: str) -> bool:
    return state_named(name) is not None
