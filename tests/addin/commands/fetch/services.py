"""A stand-in for KRX's and the Bank of Korea's services, which answers as their guides say or as a test scripts."""

import json
from contextlib import suppress
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import urlsplit

KEY = "K3Y0F7HE7E57/+="
DAY, SETTLE = "2024-01-04", date(2024, 1, 5)


def bond(name, isin, ytm, price):
    return {"BAS_DD": "20240104", "ISU_NM": name, "ISU_CD": isin, "CLSPRC_YD": ytm, "CLSPRC": price}


def future(name, settlement, close):
    return {"BAS_DD": "20240104", "ISU_NM": name, "ISU_CD": "", "SETL_PRC": settlement, "TDD_CLSPRC": close}


KRX = {  # 23-10's and the day session's are KRX's closes of that day; the rest are made up
    "kts_bydd_trd": [bond("국고03875-2612(23-10)", "KR103501GDC8", "3.224", "10,207.5")],
    "bnd_bydd_trd": [
        bond("국고03875-2612(23-10)", "KR103501GDC8", "3.250", "10199.0"),
        bond("국고03500-2809(23-6)", "KR103501GD99", "-", "10210.0"),
        bond("=가나전자1", "KR6000001234", "4.5", "9990"),
        bond("국고04125-3312(23-11)", "KR103502GDC6", "-", "-"),
    ],
    "fut_bydd_trd": [
        future("3년국채    F 202403 (야간)", "104.90", "104.90"),
        future("3년국채    F 202403 (주간)", "105.03", "105.03"),
        future("3년국채    SP 2403-2406 (주간)", "0.00", "-0.21"),
        future("5년국채    F 202403", "107.92", "-"),
        future("미국달러 F 202401", "1310.0", "1310.0"),
    ],
}
NAMES = {f"0{code}": name for code, name in {
    10190000: "국고채(1년)", 10195000: "국고채(2년)", 10200000: "국고채(3년)", 10200001: "국고채(5년)",
    10210000: "국고채(10년)", 10220000: "국고채(20년)", 10230000: "국고채(30년)", 10240000: "국고채(50년)",
    10400000: "통안증권(91일)", 10400001: "통안증권(1년)", 10400002: "통안증권(2년)", 10502000: "CD(91일)",
    10101000: "콜금리(1일, 전체거래)", 10300000: "회사채(3년, AA-)", 10320000: "회사채(3년, BBB-)",
    10260000: "산금채(1년)", 10503000: "CP(91일)", 10901000: "KOFR(공시RFR)",
}.items()}  # fmt: skip
DAYS = [date(2024, 1, 2) + timedelta(days) for days in range(25)]


def percent(code, day):
    return f"3.{list(NAMES).index(code):02d}{day.day % 10}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((self.path, self.headers.get("AUTH_KEY")))
        scripted = self.server.script.pop(0) if self.server.script else self.server.always
        if scripted == "hang":
            self.server.released.wait(5)
            return
        if scripted == "trickle":  # each byte comes well within the limit on one read
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.0 200 OK\r\nX-Slow: ")
                for _ in range(200):
                    if self.server.released.wait(0.01):
                        return
                    self.wfile.write(b".")
                self.server.has_trickled_to_the_end = True
            return
        status, body, *headers = scripted or (200, self.as_the_guide_says())
        content = body.encode() if isinstance(body, str) else json.dumps(body).encode()
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(content)

    def as_the_guide_says(self):
        parts = urlsplit(self.path).path.split("/")
        if parts[1:3] == ["svc", "apis"]:
            return {"OutBlock_1": self.server.krx[parts[-1]] if self.path.endswith("basDd=20240104") else []}
        assert parts[1:3] + parts[4:6] + parts[8:10] == ["api", "StatisticSearch", "json", "kr", "817Y002", "D"]
        first, last, (start, end, code) = int(parts[6]), int(parts[7]), parts[10:]
        if parts[3] == "sample" and last - first >= 10:
            return error("ERROR-301")
        rows = [
            {"ITEM_NAME1": self.server.names[code], "UNIT_NAME": "연%", "TIME": f"{day:%Y%m%d}"}
            | {"DATA_VALUE": None if day in self.server.blank else percent(code, day)}
            for day in DAYS
            if start <= f"{day:%Y%m%d}" <= end
        ]
        page = {"list_total_count": len(rows), "row": rows[first - 1 : last]}
        return {"StatisticSearch": page} if rows else error("INFO-200")

    def log_message(self, *_):
        pass


def error(code):
    return {"RESULT": {"CODE": code, "MESSAGE": f"about the key {KEY}"}}


def rate_of(text):
    row = {"ITEM_NAME1": "국고채(3년)", "UNIT_NAME": "연%", "TIME": "20240102", "DATA_VALUE": text}
    return {"StatisticSearch": {"list_total_count": 1, "row": [row]}}


KRX_DAY = ("krx", "--date", DAY)
ECOS_3Y = ("ecos", "--from", "2024-01-02", "--series", "3Y")
