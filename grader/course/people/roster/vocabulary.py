"""The words that class lists use for columns, roles and statuses."""

import re
from enum import StrEnum

from grader.course.models import Role
from grader.course.people.search import fold


class Meaning(StrEnum):
    """What a column holds."""

    NAME = "name"
    FIRST_NAME = "first_name"
    NAME_PARTICLE = "name_particle"
    LAST_NAME = "last_name"
    LOGIN = "login"
    EMAIL = "email"
    STUDENT_NUMBER = "student_number"
    LMS_ID = "lms_id"
    SECTION = "section"
    ROLE = "role"
    STATUS = "status"
    WITHDRAWN = "withdrawn"
    UNUSED = "unused"

    @property
    def label(self) -> str:
        """As the preview shows it."""
        return _LABELS.get(self) or self.replace("_", " ").capitalize()


_LABELS = {
    Meaning.NAME: "Full name",
    Meaning.NAME_PARTICLE: "Particle, such as “van”",
    Meaning.LMS_ID: "ID in this course only",
    Meaning.STATUS: "Enrolment status",
    Meaning.WITHDRAWN: "Withdrawn if filled in",
    Meaning.UNUSED: "Not used",
}

# Headers, without their spaces. Where a file has two for one meaning, the earlier in this list wins.
HEADERS = {
    Meaning.LOGIN: """sisloginid loginid login loginname username netid user userid networkid accountname uniqname upi
        anmeldename benutzername benutzerkennung kennung nomdutilisateur identifiant nombredeusuario usuario
        nomeutente gebruikersnaam nutzername nutzernamen anvandarnamn brukernavn kullaniciadi логин 用户名""",
    Meaning.EMAIL: """email emailaddress mail mailaddress emailid emailadresse mailadresse adressedecourriel courriel
        adresseemail adressemail mel direcciondecorreo correo correoelectronico indirizzoemail enderecodeemail
        emailadres epost epostadress eposta 邮箱 电子邮件 メールアドレス 이메일""",
    Meaning.NAME: """student fullname studentname name sortablename displayname names lastfirst lastnamefirstname
        vollstandigername nomcomplet nomprenom nometprenom prenomnom nombrecompleto apellidosynombre apellidosynombres
        nombreyapellidos nomecompleto naam namn etudiant estudiante alumno aluno studente
        navn nimi adsoyad adisoyadi hoten hovaten nama фио 姓名 氏名 名前 이름 성명""",
    Meaning.FIRST_NAME: """firstname first givenname givennames firstnames forename forenames fname vorname prenom
        nombre nombres nome voornaam roepnaam rufname fornamn fornavn etunimi imie jmeno adi имя 名""",
    Meaning.NAME_PARTICLE: "tussenvoegsel tussenvoegsels voorvoegsel voorvoegsels",
    Meaning.LAST_NAME: """lastname last surname familyname lname nachname familienname nom nomdefamille apellidos
        apellido cognome sobrenome achternaam efternamn etternavn efternavn sukunimi nazwisko prijmeni soyad soyadi
        фамилия 姓""",
    Meaning.STUDENT_NUMBER: """sisuserid sisid studentsisid orgdefinedid idnumber studentnumber studentno studentnr
        studentnum studentid studentidnumber sid emplid bannerid uid uin universityid campusid idno registrationnumber
        regno rollnumber rollno matriculationnumber matricnumber matricno enrolmentnumber enrollmentnumber
        enrollmentno idnummer matrikelnummer matrikelnr matrnr matrikel numerodidentification numeroetudiant
        numerodetudiant noetudiant matricule numerodeid matricula matricola numerodeidentificacao studentnummer
        studentcode codeetudiant mtknr studienummer opiskelijanumero nralbumu numeralbumu ogrencino 学号 學號 学籍番号
        学生番号 학번 codiceidentificativo numerid nia""",
    Meaning.LMS_ID: "canvasuserid canvasid lmsid id",
    Meaning.SECTION: """section sections sectionname group groups groupname sectionnumber sect sec tutorial lab gruppe
        gruppen groupe groupes grupo grupos seccion gruppo gruppi groep groepen turma grupp grupa grupy
        группа 班级 クラス 분반""",
    Meaning.ROLE: "role roles rolename rolle rollen rol ruolo papel",
    Meaning.STATUS: """enrolmentstatus enrollmentstatus registrationstatus regstatus enrollmentstate enrolled
        registered status statusnote availability available active statut estado stato""",
    Meaning.WITHDRAWN: "withdrawn withdrew dropped dropdate datedropped withdrawaldate datewithdrawn",
}
# Words that may stand beside a header without changing its meaning, as in "Official University Email".
FILLERS = frozenset(
    """student students learner participant user university uni campus school college institution institutional official
    primary preferred legal main current course class lab tutorial recitation discussion your the of s
    de du des del la el""".split()  # noqa: SIM905
)
# Words that make a column someone else's, or an address that the university does not vouch for.
OTHER_PEOPLE = re.compile("advis|parent|guardian|emergency|instructor|teacher|tutor|supervis|grader|mentor|partner")
SECOND_CHOICE = re.compile("personal|privat|alternat|secondary|other|home")
FIRST_CHOICE = re.compile("universit|school|campus|college|institution|official")
# Known headers that are also everyday words, and so say nothing as part of a longer one such as "Last access".
EVERYDAY_WORDS = frozenset({"first", "last", "lab", "tutorial", "sec", "active", "available", "enrolled", "registered"})
# Words that make a column a piece of coursework, as in "Group project".
COURSEWORK = re.compile("project|quiz|exam|grade|score|point|mark|total|report|assignment|homework|submi|feedback")
# The accounts with which staff look at their course as a student.
TEST_ACCOUNT_WORDS = frozenset({"demo", "test", "preview", "view", "dummy"})

_ROLE_WORDS = {
    Role.STUDENT: """student learner participant pupil auditor audit s teilnehmer teilnehmerin studierende studentin
        etudiant etudiante estudiante alumno aluno estudante studente member mitglied kursmitglied autor access
        deelnemer studerande undergraduate graduate postgraduate""",
    Role.ASSISTANT: """assistant ta gta uta gsi teachingassistant courseassistant noneditingteacher tutor tutorin grader
        marker reader demonstrator trainerinohnebearbeitungsrecht enseignantnonediteur profesorsinpermisodeedicion""",
    Role.INSTRUCTOR: """instructor teacher editingteacher professor lecturer coinstructor trainer trainerin dozent
        dozentin maintain enseignant profesor docente docent""",
}
ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}

YES = frozenset({"yes", "y", "true", "1", "ja", "oui", "si"})
NO = frozenset({"no", "n", "false", "0", "nein", "non"})
# How a status's words begin. The first pattern is tried before the second.
NOT_ENROLLED = re.compile(
    r"\b(withdr|drop|inactiv|delet|suspend|cancel|wait ?list|waiting list|remov|reject|denied|declin|disabl|unavailable"
    r"|conclud|leave|(not |no longer |non ?|un ?|de ?|dis ?)(enrol|regist|current|active|inscri)|discontinu|terminat"
    r"|abort|abgemeldet|storniert|warteliste|exmatrik|inaktiv|abandon|desinscri|annul|inactif|baja|retirad|ritirat"
    r"|trancad|avbrott|aterbud|uitgeschreven|afgemeld)|^(w|wd|wl|d|dd|dw|left|wait|waiting)$"
)
ENROLLED = re.compile(
    r"\b(enrol|regist|activ|aktiv|actif|current|invited|joined|available|angemeldet|zugelassen|fixplatz|inscri|iscritt"
    r"|matriculad|ingeschreven)|^(e|re|rw)$"
)


def key(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(words(text))


def words(text: str) -> list[str]:
    """The words of a header. "StudentEmail" has two, and "#" is "number"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("#", " number ")
    return re.findall(r"[^\W_]+", fold(spaced))
