"""The words of timetables that are not in English, without their accents. Any other header can be mapped."""

import re
import unicodedata
from functools import lru_cache


def folded(text: object) -> str:
    """In small letters, without accents."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    return letters if letters.isascii() else "".join(each for each in letters if not unicodedata.combining(each))


@lru_cache(maxsize=1 << 12, typed=True)
def word_in(cell: object) -> str:
    """A mark such as `Non-op` or `1.0` as one word. A blank, a dash or `n/a` is the empty one."""
    text = "" if cell is None else re.sub(r"[\s_/()\u2013\u2014-]|([.,]0*)?(e\+00)?$", "", folded(cell))
    return "" if text in ("na", "n.a", "nan", "null", "none") else text


WEEKDAY_NAMES = {
    language: names.split()
    for language, names in {
        "German": "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "French": "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "Spanish": "lunes martes miercoles jueves viernes sabado domingo",
        "Portuguese": "segunda terca quarta quinta sexta sabado domingo",
        "Italian": "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "Dutch": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    }.items()
}
INITIALS = ("lmxjvsd", "lmmjvsd", "lmmgvsd", "mdmdfss", "mdwdvzz")  # of the days, as in L-X-V--
DAILY = ("taglich", "tgl", "tgl.", "quotidien", "tous les jours", "diario", "diariamente", "giornaliero", "dagelijks")
# The first letters of a month's name, where they are not the English ones.
MONTH_NAMES = {
    **{"ene": "jan", "gen": "jan", "fev": "feb", "mrz": "mar", "mrt": "mar", "abr": "apr", "avr": "apr"},
    **{"mai": "may", "mag": "may", "mei": "may", "juin": "jun", "giu": "jun", "juil": "jul", "lug": "jul"},
    **{"ago": "aug", "aou": "aug", "set": "sep", "okt": "oct", "out": "oct", "ott": "oct", "dez": "dec", "dic": "dec"},
}
_MONTH = re.compile(rf"(?<=\d)(?:([-/. ]*)| de )({'|'.join(MONTH_NAMES)})[a-z]*")


def with_english_months(text: str) -> str:
    return _MONTH.sub(lambda month: (month[1] or "") + MONTH_NAMES[month[2]], folded(text))


HOURS = ("stunde", "stunden", "heure", "heures", "hora", "horas", "ore", "uur")
MINUTES = ("minuten", "minutos", "minuti")
THOUSANDS = ("tausend", "milliers", "milhares", "migliaia")
YES = {"y", "yes", "true", "t", "1", "x", "*", "ja", "j", "oui", "si", "sim", "wahr", "vrai"}
NO = {"n", "no", "false", "f", "0", "nein", "non", "nao", "nee", "falsch", "faux"}
CANCELLED = re.compile(
    r"cancel(l?ed|ad[oa]|lato)?|cnl|cnx|cxld?|inactive|deleted|suspend(ed|u|ido)|suspenso|withdrawn|annulee?|"
    r"annulliert|storniert|gestrichen|geannuleerd|anulado|excluido"
)
CODE_SHARE = re.compile(r"(is)?codeshared?|marketing(only)?|duplicate|non?op(erating)?|notoperating|codigocompartido")
SURFACE = re.compile(
    r"surfaceequipment.*|(operatedby|by)?(truck(s|ing|ed)?|rfs|road(feeder)?|surface(vehicle)?|bus|train|rail(way)?|"
    r"lkw|zug|bahn|camion|caminhao|autobus|autocar|onibus|tren|trem|treno|trein)+(service|transport)?s?(truck)?"
)
NOT_WEEKLY = re.compile(
    r"(odd|even|alternate|alternating)weeks?(only)?|fortnightly|biweekly|every(other|second|2nd)week"
)
AIRBORNE = re.compile(
    r"air(craft|plane)?|plane|flight|jet|passenger|pax|freighter|cargo|flug(zeug)?|vol|avion|vuelo|voo|aviao|aere[oa]|"
    r"(airbus|boeing|embraer|atr).*"
)

# By column, the best first.
_DAYS = (
    "verkehrstage, flugtage, wochentage, wochentag, tage, jours de circulation, jours, dias de operacion, "
    "dias de operacao, dias da semana, dias, giorni, dagen"
)
TITLES = {
    "flight": "flugnummer, flug nr, flug, numero de vol, no de vol, no vol, vol, numero de vuelo, no vuelo, vuelo, "
    "numero do voo, numero voo, nr voo, no voo, voo, numero volo, volo, vluchtnummer, vlucht",
    "airline": "cod empresa, sigla icao empresa aerea, icao empresa aerea",
    "operating_carrier": "durchgefuhrt von, opere par, operado por, operato da, uitgevoerd door",
    "origin": "cod origem, sigla icao aeroporto origem, icao aerodromo origem, abflughafen, abflugort, von, origine, "
    "aeroport de depart, origen, origem, herkomst",
    "destination": "cod destino, sigla icao aeroporto destino, icao aerodromo destino, zielflughafen, zielort, ziel, "
    "nach, aeroport d arrivee, destino, destinazione, bestemming",
    "days": f"{_DAYS}, frequence, frecuencia, frequencia, frequenza",
    "day": _DAYS,
    "departure": "partida prevista, horario partida, abflugzeit, abflug, heure de depart, hora de salida, hora salida, "
    "salida, partida, saida, partenza, vertrektijd, vertrek",
    "arrival": "chegada prevista, horario chegada, ankunftszeit, ankunft, heure d arrivee, arrivee, hora de llegada, "
    "hora llegada, llegada, chegada, arrivo, aankomsttijd, aankomst",
    "current_fleet": "flugzeugtyp, fluggerat, type d avion, appareil, equipo, modelo equipamento, equipamento, "
    "aeromobile",
    "block_time": "blockzeit, flugdauer, flugzeit, dauer, temps de vol, duree, duracion, duracao, durata, reistijd",
    "status": "situacao voo, situacao, statut",
    "service_type": "tipo servico, tipo de servicio",
    "vehicle": "verkehrsmittel, mode de transport, medio de transporte",
    "remarks": "bemerkung, bemerkungen, remarques, observaciones, observacoes",
}
