"""The words from which people put headings together, and those that they write in cells."""

from levelwise.formats.tables.lexicon import Lexicon

IN_HEADINGS = Lexicon(
    {
        "start": "почет* start* begin* begynd* pradžia sākums algus "
        "arranque partenza avvio inici alkaa alkami* začet* začiat* početak kezdet indul* пуск "
        "시작일 启动 啟動 起日 simula mula начн* "
        "commenc* kickoff *beginn anfang* *anfang inici* ini comienzo "
        "comeco debut* demarrage inizio aanvang początek rozpocz* zacatek zahajeni zaciatok kezd* "
        "inceput başla* mulai awal bắt_đầu alku* aloitus pocetak начал* старт* початок почат* "
        "έναρξη* 开始 開始 起始 着手 开工 시작 착수 เริ่ม بداية البداية البدء بدء شروع התחלה",
        "finish": "завршет* крај culmin* cierre encerr* conclusione termine_lavori clôture "
        "achèvement schluss zaključ* ukonč* sonu bitis loppuu slutt* sfârșit край 终止 終止 截至 "
        "迄 끝 päätty* pabaiga beigas lõpp ukończeni* tamat finish* end ends ending enddate "
        "endtime stop ende endtermin enddatum endzeit fertigstellung* abschluss fin final finaliz* "
        "termino terminacion fim fine eind* einde slut* koniec zakończ* konec ukonceni dokonceni "
        "befejez* vege sfarsit bitiş* selesai akhir berakhir kết_thúc loppu* kraj zavrsetak оконч* "
        "конец конца заверш* кінець закінч* финиш λήξη* 结束 結束 終了 完工 종료 สิ้นสุด نهاية "
        "النهاية الانتهاء پایان סיום",
        "from": "from von desde de du dal van od с từ",
        "to": "to until till bis hasta ate au al tot по до đến",
        "due": "due duedate deadline* target delivery fällig* frist abgabe* stichtag venc* limite "
        "entrega prazo plazo echeance livraison scadenza consegna termin срок дедлайн hạn tenggat "
        "截止 期限 納期 締切 마감 기한",
        "date": "date dates datum data fecha дата tarih* tanggal tgl 日期 日付 날짜 일자",
        "range": "timeline period periodo periode zeitraum dates fechas schedule сроки период "
        "期間 기간 起止 时间 일정",
        "period": "week semana semaine woche kw settimana tydzień minggu tuần неделя 周次 주차 "
        "month mes mois monat месяц when wann cuando quando quand когда timeframe time_frame "
        "timing",
        "duration": "трајањ* ngày_công lead_time timespan time_required time_needed czas_trwania "
        "doba délka varaktig* tidsåtgång tidsforbrug jangka tempoh 需时 需時 耗时 耗時 用时 周期 "
        "週期 工作天 所需时间 所需時間 ilgums trukmė kestus trajanja времетраене durat* dur *dauer "
        "durac* duree* durata durada durasi duur doorlooptijd varighet varighed varaktighet kesto "
        "trwani* trvani trajanje időtartam süre* длительн* продолжит* тривал* διάρκεια thời_lượng "
        "工期 期間 持续 持續 历时 时长 所要 기간 소요 ระยะเวลา مدة المدة مدت משך",
        "time": "χρόνος זמן เวลา وقت زمان tijd tid aika idő timp zaman vreme vrijeme "
        "time times length zeit* *zeit tiempo* tempo temps delai czas cas waktu lama "
        "thời_gian время 时间 時間 시간",
        "days": "uger veckor uker päivää viikko* tygodni* nap napok zile dana tuần hafta "
        "day days workdays weeks wks months tage *tage wochen dias semanas meses jours "
        "semaines giorni settimane dagen weken dagar dager dage dni dny gün hari minggu số_ngày "
        "дни дней днях днів недел* 天数 天數 日数 일수",
        "work": "work effort* estimat* hours hrs manhours mandays *aufwand* *stunden horas heures "
        "ore uren godzin* esfuerzo esforco charge трудо* часы часов 工数 工时 工時 공수",
        "expected": "expected mean average te erwart* esperad* media attendu* moyenne oczekiwan* "
        "ожидаем* 期望 normal",
        "optimistic": "best optimis* optymis* otimis* ottimis* topt best_case оптимист* 乐观 楽観",
        "most likely": "likel* probab* provavel realist* wahrscheinlich* modal* tmp вероятн* "
        "最可能",
        "pessimistic": "worst pessimis* pesimis* pesymis* tpes worst_case пессимист* 悲观 悲観",
        "task": "задат* work_description scope_of_work travaux ouvrage partida* rubro* serviço* "
        "lavorazion* leistung* werkzaamhe* activiteit* aktivitet* arbejdsopgave* työvaihe* işlem* "
        "aktivitas aktiviti đầu_việc дейност* активност* δραστηριότητ* กิจกรรม 活動 行动 활동 "
        "태스크 할_일 المهام الأنشطة entregav* entregable* livrable* pacote_de_trabalho "
        "paquete_de_trabajo lot_de_travaux arbeitsschritt* maßnahme* tevékenység* sarcin* zadat* "
        "aktivnost* úloha uzdevum* užduot* действи* операци* hoạt_động task* subtask* activit* job "
        "jobs action actions operation* todo to_do 공정 工程名 work_item work_package *aufgabe* "
        "vorgang* aktivit* arbeitspaket* tätigkeit* tarea* subtarea* actividad* tarefa* atividade* "
        "tache* attivit* compito taak* taken uppgift* oppgave* opgave* tehtävä zadani* czynnos* "
        "ukol* cinnost* feladat* görev* faaliyet* kegiatan pekerjaan tugas công_việc nhiệm_vụ "
        "hạng_mục задач* работа работы работ мероприят* завдання робота εργασία 任务 任務 工作 "
        "活动 工序 タスク 作業 작업 업무 과제 งาน مهمة المهمة النشاط فعالیت משימה",
        "name": "nume όνομα שם ชื่อ نام name names title summary subject naam navn namn nimi titel "
        "*bezeichnung nombre titulo nome nom titre intitule libelle nazwa nazev megnevezés adı "
        "nama tên назв* наименов* 名称 名稱 件名 标题 이름 제목 اسم",
        "description": "설명 说明 說明 功能 기능 機能 requirement* fonctionnalit* funcionalidad* "
        "dsc wat quoi beskriv* kuvaus leírás açıklama keterangan 中項目 小項目 "
        "desc* detail* item items step steps deliverable* feature* topic story "
        "*beschreibung omschrijving opis popis uraian deskripsi nội_dung mô_tả описан* содержан* "
        "内容 內容 描述 項目 事项 내용 항목 event* evento* what scope objective* goal*",
        "group": "phase* stage* section category project* sprint epic group bucket module fase* "
        "etap* proyecto* projet* projekt* kategori* categori* tahap* giai_đoạn этап* етап* фаза "
        "проект* 阶段 階段 模块 工程 フェーズ 分類 단계 구분",
        "sub": "sub 中項目 小項目 中分類 小分類 중분류 소분류 세부 二级 三级 子项 subphase "
        "subtask* subtarea* sous unter* подзадач* 子任务",
        "milestone": "milestone* meilenstein* hito* jalon* marco веха 里程碑 マイルストーン",
        "id": "sorszám الرمز nro 項番 מזהה מספר رقم رمز شناسه ردیف ลำดับ κωδικός α_α 순번 연번 id "
        "ids no nr num number # code codes key ref n nº sn sl nummer numero codigo cod clave "
        "codice kode kod notasi symbol lp stt mã номер код 序号 编号 編號 番号 번호 identifi* "
        "kennung",
        "WBS": "wbs edt eap psp сдр outline_number gliederungsnummer 개요_번호 大纲编号",
        "level": "階層 层级 層級 레벨 poziom úroveň level lvl ebene nivel niveau livello уровень "
        "级别 レベル",
        "parent": "parent übergeordnet* padre родител* 父任务 親",
        "predecessors": "deps dep megelőz* voorafga* תלוי* תלות קודמ* السابق* التبعيات وابستگ* "
        "پیش_نیاز* งานก่อน predecesoare εξαρτ* προηγούμεν* beroende* afhæng* avheng* riippu* függő* "
        "bağımlı* prasyarat phụ_thuộc závisl* dependinț* ennen waiting_on waits_for comes_after "
        "先决 前序 前导 前導 iepriekš* ankstesn* eelnev* edeltä* föregå* forgænger* forgjenger* "
        "prethod* predhod* προαπαιτούμεν* 依賴 前提 prede* pred preds preced* depend* prereq* "
        "pre_req* blocked_by after previous prior_task* prior_activit* vorgänger* vorgaenger* "
        "abhängig* voraussetz* anteces* anteced* anterior* anterieur* previa* prelacion* "
        "requisito* dipend* voorganger* afhankelijk* poprzed* zależn* předch* előzm* öncül* önceki "
        "pendahulu* mendahului sebelum* trước предшеств* предыдущ* завис* поперед* 前置 紧前 先行 "
        "依存 依赖 선행 requis requise* requires folgt",
        "successors": "next_task* next_activit* opvolg* volgende suivant* siguiente* seguinte* "
        "következő* ardıl* succes* sucesor* sucessor* blocking followed_by nachfolger* posterior* "
        "następ* последоват* последующ* 后续 紧后 後続 후행",
        "owner": "participant* partecipant* teilnehm* beteiligt* участник* учасник* uczestni* "
        "deltag* deltak* deelnemer* anggota 参与 參與 참여 参加者 组员 組員 팀원 執行者 执行者 "
        "实施人 开发者 开发人 承办 主办 メンバー accountable allocated allocation allotted doer "
        "worked_by taken_by action_by by_whom individual* student* alumno* aluno* élève* étudiant* "
        "colaborador* collaborat* a_cargo titular incaricat* referente pilote porteur* ausführ* "
        "durchführ* umsetz* kümmerer realizator* řešitel* riešiteľ* görevli kişi nositelj zaduž* "
        "izvršil* izvrsitelj* thực_hiện_bởi nhân_sự nhân_viên đảm_nhiệm izpildītāj* atbildīg* "
        "atsaking* vykdytoj* vastutaja odgovor* izvajal* отговорни* изпълнител* bearbeitet_von "
        "erledigt_von done_by performed_by handled_by propiet* kto кто ki tekijä* utförare "
        "uitvoerder zuweisung ejecutor* elaborad* chi_phụ petugas 责任者 承担 実施者 作業者 작업자 "
        "owner* assigned assignee* assigne assignees assign_to responsib* resp who lead leader "
        "person persons member* pic in_charge contributor* author developer* dev employee* "
        "performer executor coordinator verantwort* zuständig* bearbeiter* zugewiesen wer "
        "mitarbeiter* respons* asignad* asignaci* куратор* кто_делает encargad* quien integrante* "
        "atribu* propriet* quem membro* membre* qui acteur* intervenant* assegna* eigenaar wie "
        "ansvar* vastuu* odpowiedz* wykonawc* osoba zodpov* felelős sorumlu* penanggung* pelaksana "
        "người phụ_trách phân_công thành_viên ответствен* исполнител* назначен* владелец "
        "відповідальн* виконав* υπεύθυν* 负责 負責 责任人 执行人 成员 担当 담당 ผู้รับผิดชอบ المسؤول "
        "مسئول אחראי attribu* affecte* charge_de executant* realise_par dueño toegewezen "
        "przypisan* atanan ditugaskan tilldelad tildelt オーナー 所有者 소유자",
        "resource": "πόρο* משאב* منابع ทรัพยากร resourc* res *ressource* recurso* risors* resurs* "
        "zasob* zdroj* erőforrás* kaynak* sumber_daya nguồn_lực tài_nguyên ресурс* 资源 資源 "
        "リソース 자원 الموارد",
        "crew": "팀 チーム 团队 crew* craft crafts team* trade trades gang staff* role roles rol "
        "contractor* subcontractor* gewerk* kolonne cuadrilla* equipe equipes equipo equipos "
        "equipa equipment oficio metier squadra бригад* команда 班组",
        "headcount": "rrhh *عمال* کارگر* працівник* munkás* işçi* nhân_công worker* labor* labour* "
        "manpower men people persons personnel headcount fte developers members employees "
        "workforce hands arbeiter* personal personen obrero* trabajador* operari* personas pessoas "
        "ouvrier* personnes effectif* operai pracowni* pekerja tenaga рабочи* человек численность "
        "人数 人數 人员 人力 인원",
        "trade": "crane* excavator* truck* machine* loader* dozer* rig rigs pump* mixer* kran* "
        "bagger* maschine* grua* grue* mason* carpenter* electrician* plumber* welder* fitter* "
        "painter* engineer* technician* mechanic* operator* helper* analyst* programmer* "
        "designer* tester* driver* inspector* foreman maurer* monteur* elektriker* albanil* peon* "
        "ayudante* pedreiro* servente*",
        "percent": "% percent* pct prozent* porcent* pourcent* procent* процент* 百分比 率",
        "progress": "πρόοδος εξέλιξη התקדמות التقدم الإنجاز پیشرفت ความคืบหน้า framsteg fremdrift "
        "edisty* haladás kemajuan postup napredak ejecución execução 达成 達成 割合 진행율 진행도 "
        "달성 progres* fortschritt* avance* avanzamento andamento voortgang postęp* ilerleme "
        "tiến_độ прогресс готовност* 进度 進度 進捗 진행률 진척 진도",
        "done": "af klaar fait hecho hotovo valmis fuldført klart "
        "done complet* comp finished closed resolved erledigt abgeschlossen fertig "
        "conclu* terminad* termine terminee acheve* realis* realiz* feito voltooid gereed ukończ* "
        "tamamlan* hoàn_thành выполн* завершено 完成 完了 완료",
        "status": "κατάσταση סטטוס מצב الحالة حالة وضعیت สถานะ stare tila állapot 완료여부 status "
        "state stand zustand estado estatus situac* statut etat stato stan stav durum trạng_thái "
        "tình_trạng статус состояние 状态 狀態 状態 状況 ステータス 상태",
        "type": "type kind typ tipo тип 类型 種別",
        "actual": "fact faktisk* toteutu* skutečn* tényleges gerçek* realisasi "
        "actual* act real reales reel* ist tatsächlich* effettiv* efetiv* werkelijk* "
        "rzeczywist* aktual thực_tế факт* 实际 實際 実績 실제 실적 spent logged",
        "planned": "prévision* forecast foresight "
        "plan planned planning plantermin planstart planende planific* planifi* "
        "planej* planead* planow* scheduled geplant* soll previst* prevu* план* dự_kiến kế_hoạch "
        "rencana 计划 計劃 計画 予定 预计 계획 예정",
        "baseline": "baseline* bl basisplan* linea_base linha_de_base базов* 基线 基準",
        "remaining": "remain* left rest restdauer restant* restaufwand verbleib* faltante* остав* "
        "осталось 剩余 残 남은",
        "early": "early earliest frühest* tempran* cedo tot ранн* 最早",
        "late": "late latest spätest* tardi* tarde tard поздн* 最迟 最晚 最遅",
        "float": "float slack *puffer* holgura* folga* marge* резерв* 时差 余裕",
        "other": "productiv* produtiv* produktiv* rendimi* rendement height width depth distance "
        "impact* slip* flag cost* price* budget* rate amount salary usd eur *kosten* preis* cout "
        "couts prix custo custos precio* valor стоимост* chi_phí biaya 成本 费用 費用 비용 created "
        "creation creator modif* updated erstellt creacion criad* создан* 创建 作成 reporter "
        "watcher* approv* varian* deviation delay* overdue elapsed crash* color* colour* email "
        "mail url note notes comment* remark* bemerk* observ* priorit* priorid* importan* urgency "
        "risk* weight* score* points rank* rating difficulty complexity value quantity qty volume "
        "year version today atual critic* kritisch* hyperlink mode",
    }
)

# What a cell says of a task's progress. The first that applies counts.
STATES = Lexicon(
    {
        "open": "att_göra te_doen do_zrobienia da_fare yapılacak ikke inte ej hold waiting blocked "
        "delayed overdue upcoming future scheduled geplant ausstehend запланирован* 予定 예정 대기 "
        "待 준비 not no to_be non nicht nao sin pas un incomplete* open offen to_do todo new "
        "backlog pending pend* planned a_faire por niet nie belum chưa не 未 미 tk_not_start false",
        "cancelled": "anulad* anulowan* zrušen* iptal batal hủy 취소 "
        "cancel* won_t_do wont_do dropped storniert abgebrochen annul* отмен* 取消 "
        "中止",
        "started": "partial* partly almost teilweise parcial* in_progress inprogress progres* "
        "started ongoing on_going doing wip underway active working* in_review review testing "
        "in_arbeit bearbeitung läuft begonnen en_curso proceso andamento em_curso en_cours "
        "en_revue in_corso bezig w_trakcie w_toku devam* proses đang в_работе процессе "
        "выполняется 进行 進行 着手 対応中 作業中 진행",
        "done": "ολοκληρ* הושלם בוצע مكتمل เสร็จ klart ok closed_out achieved accomplished "
        "approved signed_off umgesetzt cumplid* culminad* ejecutad* entregad* resuelt* finit* gata "
        "tehty bitti sudah закрыт* готов завершено 終了 終わり 종료 끝 finish finishe* færdig "
        "ferdig klar valmis dokončen* završen* finalizat* wykonan* done complete completed "
        "finished closed resolved delivered erledigt fertig abgeschlossen beendet completad* "
        "completo completa terminad* finalizad* hecho listo cerrad* conclu* feito realizad* "
        "entregue termine terminee fait fini acheve* completat* fatto voltooid klaar gereed "
        "afgerond zakończon* ukończon* zrobione hotovo kész tamamland* selesai hoàn_thành xong "
        "выполнен* завершен* готово сделано виконано 完成 完了 済 완료",
    }
)
# What a column of types calls a row.
KINDS = Lexicon(
    {
        "milestone": "milestone meilenstein hito jalon marco веха 里程碑 マイルストーン",
        "fixed": "fixed_duration feste_dauer duración_fija durée_fixe",
        "hammock": "level_of_effort hammock",
        "summary": "project group subgroup phase summary wbs sammelvorgang fase resumen",
    }
)
# What stands for a duration that is not known yet.
OPEN_ENDS = Lexicon(
    {
        "open": "tbd tba tbc ongoing on_going continuous unknown undecided pending open offen "
        "laufend en_cours continu* permanent* por_definir a_definir indefinid* постоянно 未定 미정"
    }
)
