"""Column names in English, German, Spanish and French, as MS Project, P6 and people write them.

Each is compared without case, accents, blanks and punctuation. Earlier names are preferred.
Other headings are understood from their words, which are in `concepts.py`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from levelwise.formats.tables.sheets import folded

Vocabulary = Mapping[str, tuple[str, int]]


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    return re.sub(r"[^\w%#]|_", "", folded(text))


def vocabulary(names: Mapping[str, str]) -> Vocabulary:
    """Each name's meaning and rank, from the comma-separated names of each meaning."""
    return {
        key(name): (meaning, rank)
        for meaning, listed in names.items()
        for rank, name in enumerate(listed.split(","))
    }


PLANNED_DATES = ("start", "finish", "due date", "deadline")

_ID = (
    "id, task id, activity id, issue key, job id, activity code, task code, nr, no, n°, nº, #, "
    "number, task no, task number, task #, activity no, job no, code, codes, key, vorgangs-id, "
    "vorgangsnummer, "
    "nummer, id de actividad, id de tarea, identificador, número, id d'activité, id de l'activité, "
    "id activité, identifiant, unique id, uid"
)
_NAME = (
    "task name, activity name, name, task, activity, job, job name, work package, vorgangsname, "
    "vorgang, aufgabe, aktivität, arbeitspaket, bezeichnung, nombre de tarea, nombre de la tarea, "
    "nombre de actividad, nombre de la actividad, nombre, tarea, actividad, nom de la tâche, "
    "nom de l'activité, nom d'activité, nom, tâche, activité, title, summary, task description, "
    "activity description, description, beschreibung, descripción, libellé"
)
_DURATION = (
    "duration, original duration, planned duration, dur, dauer, ursprüngliche dauer, "
    "geplante dauer, duración, duración original, duración planificada, durée, durée initiale, "
    "durée d'origine, durée planifiée, estimated duration, expected duration, expected time, "
    "at completion duration, length, time"
)
_PREDECESSORS = (
    "predecessors, predecessor, preds, pred, predecessor ids, predecessor id, after, depends on, "
    "dependencies, dependency, immediate predecessors, prerequisites, vorgänger, vorgaenger, "
    "predecesoras, predecesores, predecesora, predecesor, dependencias, prédécesseurs, "
    "prédécesseur, antécédents, wbs predecessors, preceded by, preceding activities, "
    "preceding activity, preceding tasks, preceding task, precedence, follows, blocked by, "
    "prerequisite, abhängig von, abhängigkeiten, precedentes, precedente, precedencia, "
    "precedencias, depende de, actividades precedentes, antériorités, antériorité, antécédent, "
    "tâches antérieures, tâches précédentes, dépend de, dépendances"
)
_SUCCESSORS = (
    "successors, successor, successor id, nachfolger, sucesoras, sucesores, sucesor, successeurs, "
    "successeur, followed by, precedes"
)
_RESOURCE = (
    "resource names, resource name, resources, resource, ressourcennamen, ressourcenname, "
    "ressourcen, ressource, nombres de los recursos, nombre del recurso, nombre de recurso, "
    "recursos, recurso, noms ressources, noms de ressources, nom de la ressource, ressources, "
    "resource ids, assigned to, assignee"
)
_UNITS = (
    "units, assignment units, demand, quantity, qty, einheiten, anzahl, bedarf, unidades, "
    "cantidad, unités, quantité, allocation, resource allocation, % allocation, allocation %"
)
_WORK = (
    "work, effort, workload, budgeted units, budgeted labor units, work hours, man hours, arbeit, "
    "aufwand, trabajo, esfuerzo, travail, charge"
)
_LIMIT = (
    "max units, capacity, limit, max units/time, available, availability, max, maximum, "
    "max einheiten, max einh, kapazität, verfügbar, capacidad máxima, capacidad, unidades máximas, "
    "límite, disponible, capacité max, capacité, unités max"
)
_LINK = {
    "link type": "link type, relationship type, rel type, relationship, dependency type, "
    "predecessor type, anordnungsbeziehung, beziehungstyp, tipo de relación, type de lien, "
    "type de relation",
    "lag": "lag, min lag, minimum lag, predecessor lag, zeitabstand, mindestabstand, posposición, "
    "desfase, décalage",
    "maximum lag": "max lag, maximum lag, höchstabstand, maximalabstand, desfase máximo, "
    "décalage max",
}
_RATES = {
    "lowest rate": "min rate, minimum rate, lowest rate, min units, min crew, min, minimum, "
    "lowest, mindestbesetzung, mínimo",
    "highest rate": "max rate, maximum rate, highest rate, max units, max crew, max, maximum, "
    "highest, höchstbesetzung, máximo",
}
_SKILLS = (
    "skills, skill, required skills, required skill, skills required, skill required, "
    "needed skills, skills needed, skill needed, skill set, qualifications, qualification, "
    "competencies, qualifikationen, qualifikation, fähigkeiten, kompetenzen, habilidades, "
    "habilidad, competencias, compétences, compétence, competenze, навыки, 技能, スキル"
)
_MEANS = {
    "min crew": "min crew, minimum crew, min crew size, least crew, crew min, min people, "
    "min workers, min staff, mindestbesetzung, cuadrilla mínima, effectif min, effectif minimum",
    "max crew": "max crew, maximum crew, max crew size, most crew, crew max, max people, "
    "max workers, max staff, höchstbesetzung, cuadrilla máxima, effectif max, effectif maximum",
    "can split": "can split, can be split, may split, splittable, split allowed, allow split, "
    "leveling can split, interruptible, preemptive, unterbrechbar, teilbar, "
    "abgleich kann unterbrechen, divisible, interrumpible, fractionnable",
    "fixed duration": "fixed duration, feste dauer, duración fija, durée fixe",
}
# Columns that may hold numbers, but never a resource's demand.
_UNUSED = (
    "cost, costs, total cost, fixed cost, budget, budgeted total cost, price, kosten, costo, "
    "coste, coût, total float, free float, float, total slack, free slack, slack, puffer, "
    "gesamte pufferzeit, holgura, holgura total, margen de demora total, marge, marge totale, "
    "notes, note, comment, comments, notizen, notas, remarques, phase, stage, zone, area, floor, "
    "week, year, status, critical, calendar, mode, actual duration, baseline duration, "
    "actual work, remaining work, early start, early finish, late start, "
    "late finish, es, ef, ls, lf, optimistic, pessimistic, row, index, order, weight, risk, total, "
    "leveling delay, project, project id, class, label, labels, tag, tags, location, site"
)
WRITTEN = {
    "leveled start": "leveled start",
    "leveled finish": "leveled finish",
    "leveled parts": "leveled parts",
    "leveled resources": "leveled resources",
    "start step": "start step",
    "finish step": "finish step",
}

TASKS = vocabulary(
    {
        "id": _ID,
        "name": _NAME,
        "duration": _DURATION,
        "predecessors": _PREDECESSORS,
        "predecessor details": "predecessor details, vorgängerdetails, detalles de predecesores, "
        "détails des prédécesseurs",
        "successors": "successor details, " + _SUCCESSORS,
        **_LINK,
        "resources": _RESOURCE,
        "units": _UNITS,
        "work": _WORK,
        **_RATES,
        **_MEANS,
        "skills": _SKILLS,
        "start": "start, start date, planned start, scheduled start, begin, begin date, anfang, "
        "anfangstermin, beginn, startdatum, starttermin, comienzo, inicio, fecha de inicio, "
        "fecha de comienzo, début, date de début",
        "finish": "finish, finish date, planned finish, scheduled finish, end, end date, ende, "
        "endtermin, enddatum, fertig stellen, fin, finalización, fecha de fin, date de fin",
        "release": "release, release date, release time, earliest start, not before, "
        "start date constraint, "
        "start no earlier than, frühester start, frühester beginn, no antes de, pas avant",
        "latest start": "start by, latest start, start no later than",
        "deadline": "deadline, finish by, latest finish, finish no later than, stichtag, frist, "
        "fecha límite, échéance, date limite",
        "due date": "due date, due, fällig, fälligkeit, vencimiento, date souhaitée",
        "earliness cost": "earliness cost",
        "tardiness cost": "tardiness cost, late cost, penalty",
        "constraint": "constraint type, constraint, primary constraint, einschränkungsart, "
        "tipo de restricción, type de contrainte",
        "constraint date": "constraint date, primary constraint date, einschränkungstermin, "
        "fecha de restricción, date contrainte, date de contrainte",
        "outline level": "outline level, level, gliederungsebene, ebene, nivel de esquema, nivel, "
        "niveau hiérarchique, niveau",
        "WBS": "wbs, wbs code, outline number, psp-code, psp, gliederungsnummer, edt, "
        "número de esquema, code wbs, numéro hiérarchique",
        "priority": "priority, priorität, prioridad, priorité",
        "milestone": "milestone, meilenstein, hito, jalon",
        "active": "active, aktiv, activo, actif",
        "percent complete": "% complete, percent complete, activity % complete, % done, progress, "
        "duration % complete, % abgeschlossen, prozent abgeschlossen, fortschritt, % completado, "
        "porcentaje completado, avance, % achevé, pourcentage achevé, avancement",
        "remaining duration": "remaining duration, verbleibende dauer, restdauer, "
        "duración restante, durée restante",
        "actual start": "actual start, aktueller anfang, ist-anfang, comienzo real, inicio real, "
        "début réel",
        "actual finish": "actual finish, aktuelles ende, ist-ende, fin real, fin réelle",
        "loads": "assignments",
        "unused": _UNUSED,
        **WRITTEN,
    }
)
RESOURCES = vocabulary(
    {
        "name": _RESOURCE + ", name, nombre, nom, crew, trade, person, employee, worker",
        "id": "resource id, id, nr, code",
        "limit": _LIMIT + ", " + _UNITS + ", count",
        "threshold": "threshold, target, schwelle, umbral, seuil",
        "cost": "cost, unit cost, weight, extra cost, overtime cost, price, kosten, gewicht, "
        "costo, coste, coût, std rate, standard rate, rate, price/unit, standardsatz, "
        "tasa estándar, taux standard, tx standard",
        "type": "type, resource type, art, typ, tipo",
        "from": "from, available from, ab, verfügbar ab, desde, disponible desde, à partir de",
        "package": "package, package size",
        "skills": _SKILLS,
    }
)
ASSIGNMENTS = vocabulary(
    {
        "task": "task id, activity id, vorgangsnummer, task name, activity name, task, activity, "
        "job, vorgangsname, vorgang, nombre de tarea, tarea, nom de la tâche, tâche",
        "resource": _RESOURCE + ", resource id",
        "units": _UNITS,
        "work": _WORK,
        **_RATES,
    }
)
LINKS = vocabulary(
    {
        "predecessor": _PREDECESSORS,
        "successor": _SUCCESSORS,
        **_LINK,
        "link type": _LINK["link type"] + ", type, kind, art, tipo",
    }
)
# These mean what they say only if their cells agree.
TIME_UNITS = vocabulary(
    {
        "time unit": "unit, units, time unit, duration unit, duration units, einheit, zeiteinheit, "
        "unidad, unidades, unité, unités, unidade, unità, eenheid, jednostka, satuan, единица, 单位"
    }
)
OF_ONE_RESOURCE = vocabulary({"work": _WORK + ", hours", **_RATES})
SPECIAL_ROWS = vocabulary(
    {
        "limit": _LIMIT + ", limits, capacities",
        "total": "total, totals, sum, grand total, subtotal, summe, gesamt, suma, totale, totaal, "
        "razem, toplam, jumlah, tổng, tổng cộng, итого, всего, 合计, 总计, 合計, 합계, "
        "小計, 小计, 소계, zwischensumme, sous-total, summa, yhteensä, celkem, σύνολο",
    }
)
