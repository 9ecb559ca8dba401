"""One small book, written in the ways that are read, that stop, and that are read with a warning."""

from datetime import date

import numpy as np

from pricing.bonds import Bond, dirty_price_from_yield
from tests.addin.tables.samples import workbook

SETTLE = date(2024, 1, 5)
A, B, C = "국고03875-2612(23-10)", "국고03500-2809(23-6)", "국고04125-3312(23-11)"
# 300억 of A at 3.224% and 150억 of B at 3.252%, KRX's closes of 2024-01-04
WORTH_A, WORTH_B = 30_623_237_516, 15_328_051_632
LONG, NET = WORTH_A + WORTH_B, WORTH_A - WORTH_B
PLAIN, ROW_A, ROW_B = "종목명,액면(억원),수익률\n", f"{A},300,3.224\n", f"{B},150,3.252\n"


def beside(heading, first, second):
    return f"종목명,{heading},액면(억원),수익률\n{A},{first},300,3.224\n{B},{second},150,3.252\n"


def worth(positions):
    """Of the bonds. A failed row is raised, since it leaves no total."""
    for problem in positions.problems.values():
        raise problem
    rows = zip(positions.instruments, positions.quantities, positions.yields, positions.prices, strict=True)
    return sum(
        face * (price if np.isnan(ytm) else dirty_price_from_yield(held, SETTLE, float(ytm))) / 1e4
        for held, face, ytm, price in rows
        if isinstance(held, Bond)
    )


READ = {
    "like tables with no gap": (f"구분,{PLAIN[:-1]},구분,{PLAIN}매수,{ROW_A[:-1]},매도,{ROW_B}", NET),
    "bids and offers are no sizes": (f"종목,액면(억),매수,매도,민평\n{A},300,3.23,3.22,3.224\n", WORTH_A),
    "ruled lines": (f"Business Unit: Rates\n{PLAIN}----,----,----\n{ROW_A}====,====,====\n총 1건,300,\n", WORTH_A),
    "a total for each side": (f"{PLAIN}{ROW_A}{B},-150,3.252\nLong,300,\nShort,-150,\nNet,150,\n", NET),
    "an empty column beside a full one": (
        f"구성종목명,액면,주식수(계약수),평가금액,시가총액\n{A},,30000000,-,{WORTH_A}\n",
        WORTH_A,
    ),
    "a remark on a hedge": (beside("비고", "선물 매도로 헤지", "매도 예정"), LONG),
    "a disclaimer": (
        PLAIN + ROW_A + "This is not an offer to sell securities. It is for information only and may not be passed on.",
        WORTH_A,
    ),
    "headings again in English": (f"{PLAIN}Issue,Size,Mkt Rate\n{ROW_A}", WORTH_A),
    "a unit beside the face": (f"종목,액면,수익률,장부가(백만원)\n{A},30000,3.224,30100\n", WORTH_A),
    "an issuer's list with no prices": (
        f"종목명,수량,비중(%),평가금액(원),현재가(원)\n{A},3e10,100%,{WORTH_A},0\n",
        WORTH_A,
    ),
    "a foreign fund's list": (
        'Fund Holdings as of,"Jan 04, 2024"\nInception Date,"Mar 02, 2012"\n\n'
        "Ticker,Name,Market Value,Notional Value,Par Value,Price,YTM (%),Maturity,Coupon (%)\n"
        f'KTB,KOREA (REPUBLIC OF),{WORTH_A},{WORTH_A},3e10,101.80,3.224,"Dec 10, 2026",3.88\n',
        WORTH_A,
    ),
    "two funds of one day": (f"펀드A (1월 4일)\n{PLAIN}{ROW_A}펀드B (1월 4일)\n{ROW_A}", 2 * WORTH_A),
    "side words": (beside("거래구분", "장외매수", "장외매도"), NET),
    "side letters": (beside("구분", "L", "S"), NET),
    "side borrowed": (beside("잔고구분", "현물", "대차매도"), NET),
    "side in a minority": (beside("구분", "보유", "매도") + f"{A},보유,300,3.224\n", NET + WORTH_A),
    "side on the short alone": (beside("메모2", "", "Short"), NET),
    "side as a sign": (beside("포지션", "1", "-1"), NET),
    "side in a pair never met": (beside("칸", "특별매수", "특별매도"), NET),
    "side sections": (f"매수 포지션\n{PLAIN}{ROW_A}\n매도 포지션\n{PLAIN}{ROW_B}", NET),
    "side sections among the rows": (f"{PLAIN}[Short]\n{ROW_B}소계,150\n[Long]\n{ROW_A}소계,300\n순합계,150", NET),
    "sides side by side": (f"매수,,,,매도\n{PLAIN[:-1]},,{PLAIN}{ROW_A[:-1]},,{ROW_B}", NET),
    "sides in two columns": (f"종목,매수(억),매도(억),수익률\n{A},300,,3.224\n{B},,150,3.252\n", NET),
    "side by the valuation": (f"종목,액면(억),평가금액\n{A},300,{WORTH_A}\n{B},150,-{WORTH_B}\n", NET),
    "a legend of signs": (f"{PLAIN}{ROW_A}{B},-150,3.252\n※ 매도는 음수", NET),
    "available for sale is no sale": (beside("구분", "단기매매", "매도가능증권"), LONG),
    "short-term is no short": (beside("Type", "Long-term", "Short-term"), LONG),
    "a kind is no side": (beside("구분", "3년물", "5년물"), LONG),
    "the day's flows beside the balance": (
        f"종목,전일잔고,매수,매도,잔고(억),수익률\n{A},200,100,0,300,3.224\n{B},200,0,50,150,3.252\n",
        LONG,
    ),
    "a rate that is the coupon": (f"종목명,액면(억원),금리,단가\n{A},300,3.875,10207.75\n", WORTH_A),
    "a yield that is the return": (
        f"종목명,액면(억원),매입단가,평가단가,평가손익,수익률\n{A},300,10100,10207.75,323250000,1.07\n",
        WORTH_A,
    ),
    "a price that is the cost": (f"종목명,액면(억원),단가,민평금리\n{A},300,10100,3.224\n", WORTH_A),
    "clean prices": (f"종목명,액면(억원),단가,경과이자\n{A},300,10180.22,27.53\n{B},150,10106.20,112.5\n", LONG),
    "clean, as another row's yield shows": (
        f"종목,액면(억),단가,수익률\n{A},300,10180.22,3.224\n{B},150,10106.20,\n",
        LONG,
    ),
    "clean per 100, as the valuation shows": (
        f"Name,Par Value,Price,Market Value\n{B},15000000000,101.062,{WORTH_B}\n",
        WORTH_B,
    ),
    "blocks in other units": (f"펀드A\n{PLAIN}{ROW_A}\n펀드B\n종목명,액면(백만원),수익률\n{B},15000,3.252\n", LONG),
    "blocks in another order": (
        f"종목명,액면(억원),매입수익률,수익률\n{A},300,3.9,3.224\n\n종목명,액면(억원),수익률,매입수익률\n{B},150,3.252,3.8\n",
        LONG,
    ),
    "sections in other units": (
        f"종목,액면,수익률\n펀드A (단위: 억원)\n{ROW_A}펀드B (단위: 백만원)\n{B},15000,3.252\n",
        LONG,
    ),
    "a unit in the title": (f"채권 잔고 (금액: 백만원)\n종목명,액면,수익률\n{A},30000,3.224\n", WORTH_A),
    "a unit on a line": (f"(백만원 단위)\n종목명,액면,수익률\n{A},30000,3.224\n", WORTH_A),
    "a unit for each column": (f"단위: 액면 억원 / 장부 백만원\n종목명,액면,수익률\n{ROW_A}", WORTH_A),
    "a unit for each row": (f"종목,액면,단위,수익률\n{A},300,억원,3.224\n{B},15000,백만원,3.252\n", LONG),
    "quantities in thousands": (
        f'종목명,수량,수익률,평가금액\n{A},"30,000,000",3.224,"{WORTH_A:,}"\n{B},"15,000,000",3.252,"{WORTH_B:,}"\n',
        LONG,
    ),
    "thousands, under a title of won": (
        f"(단위: 원)\n종목명,수량,수익률,평가금액\n{A},30000000,3.224,{WORTH_A}\n",
        WORTH_A,
    ),
    "thousands, as the cost shows": (f"종목명,수량,수익률,매입금액\n{A},30000000,3.224,30300000000\n", WORTH_A),
    "a par, a count and a valuation": (
        f"종목명,액면가,수량,수익률,평가금액\n{A},10000,3000000,3.224,{WORTH_A}\n",
        WORTH_A,
    ),
    "valuations and no faces": (f"종목명,수익률,평가금액\n{A},3.224,{WORTH_A}\n{B},3.252,-{WORTH_B}\n", NET),
    "two dates": (
        f"기준일,{PLAIN}2024-01-03,{A},300,3.278\n2024-01-03,{B},150,3.31\n2024-01-04,{ROW_A}2024-01-04,{ROW_B}",
        LONG,
    ),
    "a date after settlement too": (
        f"date,{PLAIN}20240104,{ROW_A}20240104,{ROW_B}20240108,{A},300,3.3\n20240108,{B},150,3.3\n",
        LONG,
    ),
    "dated blocks": (f"2024년 1월 4일\n{PLAIN}{ROW_A}\n2024년 1월 3일\n{PLAIN}{A},100,3.278\n", WORTH_A),
    "lots bought on two days": (f"매입일,{PLAIN}2023-12-11,{ROW_A}2023-12-12,{ROW_A}", 2 * WORTH_A),
    "subtotals": (
        f"펀드,{PLAIN}A,{ROW_A}A,{ROW_B}A 소계,,450,3.23\nB,{A},100,3.224\nB 요약,,100,\nB 계,,100,\n"
        f"펀드B,소 계,100,\n,국고채 계,100,\n총합계,,550,\n",
        LONG + WORTH_A / 3,
    ),
    "a subtotal under the bond's name": (f"펀드,{PLAIN}A,{ROW_A}B,{ROW_A}소계,{A},600,\n", 2 * WORTH_A),
    "totals by fund at the foot": (
        f"펀드,{PLAIN}A,{ROW_A}B,{ROW_B}A,{ROW_A}A 합계,,600,\nB 합계,,150,\n",
        LONG + WORTH_A,
    ),
    "a total with no label": (f"{PLAIN}{ROW_A}{ROW_B},450,3.233\n", LONG),
    "a custodian's headings": (
        f"종목,종목명,원화 보유정보: 수량,원화 보유정보: 매매가능수량,원화 보유정보: 평가액,평가정보: "
        f"시가수익률,종목정보: 매입수익률\n"
        f"KR103501GDC8,국고채권 23-10,30000000000,30000000000,{WORTH_A},3.224,3.9\n",
        WORTH_A,
    ),
    "two rows of headings in a text file": (
        f",보유,,매입,,평가,\n종목,전일,액면(억),수익률,단가,수익률,단가\n{A},1,300,3.6,10100,3.224,10207.75\n",
        WORTH_A,
    ),
}
STOPPED = {
    "unlike tables with no gap": (f"{PLAIN[:-1]},구분,{PLAIN}{ROW_A[:-1]},매도,{ROW_B}", "could each be the"),
    "a current yield": (f"Name,Par,Current Yield\n{A},3e10,3.8\n", "no column of yields"),
    "a second sheet of unknown bonds": (
        workbook(A=[["종목명", "액면(억원)", "수익률"], [A, 300, 3.224]], B=[["종목명", "보유금액"], ["한전채", 150]]),
        "'A' and 'B' each hold a table",
    ),
    "serial dates under a heading never met": (
        workbook(A=[["Tag", "bond", "face", "yield"], [45294, A, 1e9, 0.03], [45295, A, 1e9, 0.03]]),
        "several dates",
    ),
    "months in a column": (f"시점,{PLAIN}202312,{ROW_A}202401,{ROW_A}", "several dates"),
    "a loan": (beside("상태", "", "대여"), "'대여' under '상태' may mean a short, a loan"),
    "a repo": (beside("구분", "매수", "RP매도"), "'RP매도' under '구분'"),
    "codes for the sides": (beside("매매구분", "2", "1"), "What does '2' under '매매구분' mean"),
    "a tick under a side": (beside("공매도여부", "N", "Y"), "'Y' under '공매도여부'"),
    "a side left blank as a ditto": (beside("구분", "매도", ""), "side: it is blank"),
    "a section that is lent": (f"{PLAIN}{ROW_A}대여 채권\n{ROW_B}", "'대여 채권' leaves it unclear"),
    "a section after the shorts": (f"매도\n{PLAIN}{ROW_A}펀드B\n{ROW_B}", "'펀드B' leaves it unclear"),
    "a footnote of a short": (f"{PLAIN}{ROW_A}{ROW_B}* 23-6은 매도", "leaves it unclear"),
    "a par and a count": (f"종목명,액면가,수량,수익률\n{A},10000,3000000,3.224\n", "the face of one bond"),
    "a second face": (f"종목,액면,추가액면,수익률\n{A},1e9,3e9,3.224\n", "could each be the face"),
    "a balance that may be a value": (f"종목,잔고,수익률\n{A},{WORTH_A},3.224\n", "face or the market value"),
    "a unit never met": (f"단위: 큰장\n종목,액면,수익률\n{ROW_A}", "a unit that is not understood"),
    "a valuation in no unit": (
        f"종목,액면(억),수익률,평가금액(원)\n{A},30,3.224,{WORTH_A}\n",
        "cannot be worth .* check the units",
    ),
    "one face in another unit": (
        f"종목,액면(억),수익률,평가금액\n{A},300,3.224,{WORTH_A}\n{A},300,3.224,{WORTH_A}\n{B},15000,3.252,{WORTH_B}\n",
        "cannot be worth",
    ),
    "a yield against its price": (f"종목,액면(억),수익률,단가\n{A},300,3.6,10207.75\n", "but '단가' gives 10,207.75"),
    "a yield against its valuation": (
        f"종목,액면(억),수익률,평가금액\n{A},300,3.6,{WORTH_A}\n",
        "but '평가금액' gives",
    ),
    "coupons and no price": (f"종목,액면(억),금리\n{A},300,3.875\n", "holds each bond's coupon"),
    "a market yield left unread": (
        f"종목,액면(억),수익률,민평(KIS) 금리\n{A},300,3.6,3.224\n",
        "could each be the yield",
    ),
    "a lost row": (f"{PLAIN}{ROW_A}합계,450,\n", "line 3: the total is 450, but its rows come to 300"),
    "a short that only the total shows": (f"{PLAIN}{ROW_A}{ROW_B}합계,150,\n", "of the wrong sign"),
    "a row with a figure": (f"{PLAIN}{ROW_A}{ROW_B}한전채,450,\n", "'한전채' is not a bond"),
    "a figure in a column never met": (
        f"종목,액면(억),수익률,몇개\n{A},300,3.224,\n3선,,,300\n",
        "'3선' is not a bond",
    ),
    "a second heading row": (f"{PLAIN}{ROW_A}종목,규모,수익률\n{B},15000,3.252\n", "'종목' is not a bond"),
    "a table above": (f"Papier,Nennwert\n{B},150\n{PLAIN}{ROW_A}", "line 2: it names an instrument"),
    "a table at the side": (
        f"{PLAIN[:-1]},,Papier,Nennwert\n{ROW_A[:-1]},,{B},150\n",
        "Column E names another instrument",
    ),
    "a second sheet": (
        workbook(
            A=[["종목명", "액면(억원)", "수익률"], [A, 300, 3.224]],
            B=[["종목명", "보유금액", "수익률"], [B, 150, 3.252]],
        ),
        "'A' and 'B' each hold a table",
    ),
    "dates under a heading never met": (f"Stichtag,{PLAIN}2024-01-03,{ROW_A}2024-01-04,{ROW_A}", "several dates"),
    "dates of lots or of books": (f"일자,{PLAIN}2024-01-03,{A},100,3.2\n2024-01-04,{ROW_A}", "several dates"),
    "a date after settlement": (f"기준일: 2024-02-01\n{PLAIN}{ROW_A}", "after settlement"),
    "a name against its coupon": (f"종목,표면금리,액면,수익률\n{A},3.5,1e9,3.224\n", "pays 3.875%, not 3.500%"),
    "a name against its maturity": (f"종목,만기일,액면,수익률\n{A},2027-12-10,1e9,3.224\n", "matures on 2026-12-10"),
    "a mistyped name": (f"{PLAIN}국고03785-2612,300,3.224\n", r"nearest is 국고03875-2612\(23-10\)"),
    "a mistyped name beside its ISIN": (
        "종목,ISIN,액면,수익률\n국고03875-2712,KR103501GDC8,1e9,3.2\n",
        "but the ISIN is",
    ),
    "a name without its zero": (f"{PLAIN}국고2625-3506,100,3.4\n", r"nearest is 국고02625-3506\(25-5\)"),
    "another currency": (beside("통화", "KRW", "USD"), "only won"),
}
GUESSED = {
    "a bid and an offer": f"종목,매수,매도,민평,몇억\n{A},3.23,3.22,3.224,300\n",
    "two lines for each": f"종목명,액면(억),수익률\n표준코드,평가금액,만기\n{A},300,3.224\nKR103501GDC8,306,3\n",
    "yesterday above today": f"전일 잔고\n{PLAIN}{ROW_A}\n당일 잔고\n{PLAIN}{ROW_A}",
    "the whole after its parts": f"펀드A\n{PLAIN}{ROW_A}펀드B\n{ROW_B}전체\n{ROW_A}{ROW_B}",
    "trades under the balance": f"잔고\n{PLAIN}{ROW_A}\n매매내역\n{PLAIN}{A},100,3.23\n",
    "what is still to be bought": f"{PLAIN}{ROW_A}매수 예정\n{ROW_B}",
    "a word opposite a purchase": beside("칸", "매수", "반대"),
    "two words never met": beside("구분", "갑", "을"),
    "a sale in a remark": beside("비고", "", "1/3 매도 후 미결제"),
    "a side in the name": f"종목명,표준코드,액면,수익률\n{A} 매도,KR103501GDC8,1e9,3.224\n",
    "a sign in another column": beside("DV01", "8412812", "-6502755"),
    "a block with no unit": f"{PLAIN}{ROW_A}\n종목,액면,수익률\n{B},15000,3.252\n",
    "returns and no price": f"종목,액면(억),평가손익,수익률\n{A},300,323250000,1.07\n{C},100,535700000,5.25\n",
}
"""Read with the one warning. test_guesses.py gives each the layout that reads it rightly."""
