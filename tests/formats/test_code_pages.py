import pytest

from levelwise import formats
from tests.plans.samples import xer_task, xer_text

NAMES = [
    ("cp1252", "Größe prüfen", "Öffnung", "Gerüst"),
    ("cp1252", "BÉTON COULÉ", "FENÊTRES", "PLÂTRE"),
    ("cp1252", "Excavación", "Señalización", "Nivel 2º"),
    ("cp1250", "Wykopy pod ławy", "Ściany nośne", "Więźba dachowa"),
    ("cp1250", "Výkopové práce", "Střešní krytina", "Bednění základů"),
    ("cp1254", "Kazı işleri", "Çatı kaplaması", "Doğrama"),
    ("cp1257", "Pamatų įrengimas", "Šildymo vamzdžiai", "Grindų klojimas"),
    ("cp1251", "Монтаж опалубки", "Устройство фундамента", "Кровля"),
    ("cp1251", "МОНТАЖ ОПАЛУБКИ", "УСТРОЙСТВО ФУНДАМЕНТА", "ОКРАСКА"),
    ("cp1253", "Εκσκαφή θεμελίων", "Σκυροδέτηση", "Τοιχοποιία"),
    ("cp1255", "חפירת יסודות", "יציקת בטון", "עבודות חשמל"),
    ("cp1256", "أعمال الحفر", "صب الخرسانة", "أعمال الكهرباء"),
    ("cp874", "งานขุดดิน", "งานเทคอนกรีต", "งานหลังคา"),
    ("gbk", "基础开挖", "浇筑混凝土", "安装屋面"),
    ("gbk", "设计", "采购", "施工"),
    ("big5", "基礎開挖", "澆置混凝土", "安裝屋頂"),
    ("cp932", "基礎工事", "コンクリート打設", "屋根の取り付け"),
    ("cp949", "기초 공사", "콘크리트 타설", "지붕 설치"),
]


@pytest.mark.parametrize("suffix", [".csv", ".xer"])
@pytest.mark.parametrize("case", NAMES, ids=lambda case: case[0])
def test_three_names_tell_the_code_page(tmp_path, case, suffix):
    encoding, *names = case
    text = "Name,Duration\n" + "".join(f"{name},1\n" for name in names)
    if suffix == ".xer":
        text = xer_text(*(xer_task(n, 8, task_name=name) for n, name in enumerate(names, 1)))
    (tmp_path / f"p{suffix}").write_bytes(text.encode(encoding))
    project = formats.read(tmp_path / f"p{suffix}")
    assert [activity.name for activity in project.activities] == names
    assert "--encoding" in project.notes[0]
