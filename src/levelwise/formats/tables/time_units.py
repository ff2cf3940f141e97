"""The words for minutes, hours, days, weeks and months, in many languages."""

from __future__ import annotations

import re

from levelwise.formats.tables.lexicon import words_of
from levelwise.formats.tables.sheets import folded

_UNIT_WORDS = {
    "minute": "m mn min mins minute minutes minuten minuto minutos minuti minut menit phút мин "
    "минут минуты 分钟 分 분",
    "hour": "h hr hrs hs hour hours std stunde stunden hora horas heure heures ora ore uur uren "
    "tim timmar timer godz godzin godzina godziny hod hodin óra saat jam giờ ч час часа часов часы "
    "часах год годин 小时 小時 工时 時間 시간",
    "day": "md pd pt 人日 人天 맨데이 mandays manday personentag personentage manntage d dy dys "
    "day days wd t tag tage tagen at dia dias j jr jrs jour jours g gg giorno giorni dag dagen "
    "dagar dager dage päivä päivää dzień dni dn den dny dnů nap zi zile gün hari j/h jh dana dní "
    "diena dienas dienos päev päeva дена ден ימים 일간 个工作天 工作天 ngày д дн день дня дней дни "
    "днях днів ημέρες ημέρα μέρες μέρα יום 天 日 日間 工作日 个工作日 일 วัน يوم أيام روز",
    "week": "w wk wks week weeks wo woche wochen sem sems semana semanas semaine semaines sm "
    "settimana settimane weken vecka veckor uke uker tydzień tygodnie tygodni týden týdny hafta "
    "ned nedēļas uge uger viikko viikkoa hét tjedan savaitė nädal săptămână săptămâni εβδομάδα "
    "שבוע שבועות สัปดาห์ هفته тиждень тижні тижнів седмица εβδομάδες أسبوع أسابيع minggu tuần нед "
    "неделя недели недель неделях 周 週 週間 星期 个星期 주 주일 주간",
    "month": "mo mos mon mons month months monat monate mes meses mois ms mese mesi maand maanden "
    "miesiąc miesiące bulan tháng мес месяц месяца месяцев 个月 ヶ月 개월",
}


def _spellings(forms: str) -> dict[str, str]:
    """Each unit by its words, where a form has `*`."""
    return {
        form.replace("*", word): unit
        for form in forms.split()
        for unit, words in _UNIT_WORDS.items()
        for word in folded(words).split()
    }


UNITS = _spellings(
    "* working* work* business* arbeits* werk* *habil *habiles *laborable *laborables *ouvre "
    "*ouvres *ouvrees *ouvrables *util *uteis *lavorativi *kerja раб*"
)
ELAPSED = _spellings(
    "e* elapsed* calendar* f* kalender* *t *natural *naturales *calendario *corridos *d *-e "
    "*ecoule *ecoules *ecoulee *ecoulees *calendaire *calendaires"
) | {"je": "day"}
_OF_WORK = _spellings("man* person* labor* labour* mann* personen* *homme *hommes *hombre")


def unit_named(word: str) -> str | None:
    return UNITS.get(_joined(word))


def unit_within(title: str) -> str | None:
    """As in `Estimated hours` or `weeks_work`. Short words mean too much else."""
    words = [word for word in words_of(title) if len(word) > 2 or not word.isascii()]
    units = {UNITS.get(word) for word in words if word not in ("min", "mon", "den", "tag")}
    return units.pop() if len(units := units - {None}) == 1 else None


def elapsed_unit_named(word: str) -> str | None:
    """As in `calendar days`."""
    return None if unit_named(word) else ELAPSED.get(_joined(word))


def work_unit_named(word: str) -> str | None:
    """As in `man-hours`."""
    return _OF_WORK.get(re.sub("[-/]", "", _joined(word)))


def _joined(words: str) -> str:
    return re.sub(r"^(in|en|em|в) |\(s\)|[ .]", "", folded(words))
