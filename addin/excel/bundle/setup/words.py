"""What the installer says. It prints both languages, since it runs before the catalogue is installed."""

from typing import NamedTuple


class Words(NamedTuple):
    ko: str
    en: str

    def fill(self, **values: object) -> str:
        return f"\n{self.ko.format(**values)}\n{self.en.format(**values)}"


class Refusal(Exception):
    """A reason to stop, with its remedy."""

    def __init__(self, words: Words, **values: object) -> None:
        super().__init__(words.fill(**values))


COPYING = Words(
    "{home} 폴더에 설치하고 있습니다. 몇 분 걸릴 수 있으니 이 창을 닫지 마십시오.",
    "Installing in {home}. This may take a few minutes; leave this window open.",
)
CHECKING = Words("설치 상태를 점검합니다.", "Checking the installation.")
INSTALLED = Words(
    "설치를 마쳤습니다. 다음 순서로 확인해 주십시오.\n"
    "  1. 엑셀을 새로 시작합니다. 리본에 KTB 탭이 나타납니다.\n"
    "  2. 빈 셀에 =KTB_VERSION() 을 입력합니다. 첫 계산은 몇 초 걸립니다.\n"
    "  3. KTB 탭에서 자체 테스트를 실행해 PASS가 나오는지 확인합니다.\n"
    "압축을 푼 폴더는 지우셔도 됩니다.\n",
    "Installed. Next:\n"
    "  1. Restart Excel. The ribbon now has a KTB tab.\n"
    "  2. Type =KTB_VERSION() in a cell. The first formula takes a few seconds.\n"
    "  3. Run the self-test from the KTB tab, and look for PASS.\n"
    "You may delete the folder that you unzipped.",
)
CHECK_FAILED = Words(
    "설치는 되었으나 점검에서 실패한 항목이 있습니다. 위에 나온 해결 방법을 따르거나 이 화면을 IT 부서에 보여 주십시오."
    " 다시 점검하려면 명령 프롬프트에서 'ktb doctor'를 실행하십시오.",
    "It is installed, but a check failed. Follow the remedy above, or show this window to IT."
    " To check again, run 'ktb doctor' in Command Prompt.",
)
NOT_REGISTERED = Words(
    "Windows의 앱 목록과 PATH를 바꾸지 못했습니다({problem}). 엑셀에는 영향이 없습니다. ktb 명령의 폴더: {folder}",
    "Windows' list of apps and PATH could not be changed ({problem}). Excel is not affected. ktb is in {folder}",
)
UNINSTALLED = Words(
    "추가 기능을 엑셀에서 제거했으며, 이어서 프로그램 폴더를 지웁니다. 데스크 데이터와 통합 문서는 그대로 둡니다.",
    "The add-in was removed from Excel, and the program's folder will be deleted next."
    " The desk's data and your workbooks are kept.",
)
IN_USE = Words(
    "{path} 파일이 사용 중이어서 아무것도 바꾸지 않았습니다. 엑셀 창과 ktb 창을 모두 닫고 다시 실행해 주십시오."
    " 그래도 안 되면 PC를 다시 시작한 뒤 실행해 주십시오.",
    "{path} is in use, and nothing was changed. Close every Excel and ktb window, and run this again."
    " If that does not help, restart the PC first.",
)
ALREADY_RUNNING = Words(
    "다른 창에서 설치 또는 제거가 진행 중입니다. 끝날 때까지 기다려 주십시오.",
    "Another window is installing or uninstalling. Wait for it to finish.",
)
DAMAGED = Words(
    "{path} 파일이 없거나 손상되어 아무것도 바꾸지 않았습니다. 새 폴더에 압축을 다시 풀고 실행해 주십시오."
    " 같은 문제가 되풀이되면 백신이 파일을 지웠는지 IT 부서에 문의해 주십시오.",
    "{path} is missing or damaged, and nothing was changed. Unzip again into a new folder, and run this there."
    " If it happens again, ask IT whether the antivirus removed the file.",
)
DOES_NOT_RUN = Words(
    "새 버전이 이 PC에서 실행되지 않아 아무것도 바꾸지 않았습니다. 이 화면을 IT 부서에 보여 주십시오.",
    "The new version does not run on this PC, and nothing was changed. Show this window to IT.",
)
ADDIN_FAILED = Words(
    "위에 나온 이유로 엑셀 추가 기능을 바꾸지 못했습니다. 원인을 해결한 뒤 다시 실행해 주십시오.",
    "The add-in in Excel could not be changed, for the reason above. Fix that, and run this again.",
)
DATA_INSIDE = Words(
    "데스크 데이터(KTB_DATA_DIR)가 프로그램 폴더 안({path})에 있어 함께 지워질 수 있으므로 중단했습니다."
    " 데이터를 다른 폴더로 옮기고 KTB_DATA_DIR을 바꾼 뒤 다시 실행해 주십시오.",
    "The desk's data (KTB_DATA_DIR) is inside the program's folder, at {path}, and would be lost."
    " Move it, change KTB_DATA_DIR, and run this again.",
)
FILE_TROUBLE = Words(
    "파일 작업에 실패했습니다({problem}). 디스크 여유 공간을 확인하고, 엑셀 창과 설치 폴더를 모두 닫은 뒤 다시"
    " 실행해 주십시오. 기존 설치는 그대로 쓸 수 있습니다.",
    "A file could not be written or moved ({problem}). Check the disk's free space, close Excel and any window on the"
    " program's folder, and run this again. An earlier installation still works.",
)
INTERRUPTED = Words(
    "중단했습니다. 기존 설치는 그대로 쓸 수 있으며, 다시 실행하면 처음부터 진행합니다.",
    "Stopped. An earlier installation still works; run this again to start over.",
)
