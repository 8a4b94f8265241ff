"""The words of headings and labels, in Japanese and English, and their units.

Words are written as ``cells.squeezed`` leaves them: in lower case, with no spaces or punctuation.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from jiban.formats.sheets.cells import squeezed
from jiban.units import KGF_KN, KGF_N, LOAD_KN, TORQUE_NM

LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001}
COUNTED_OVER_M = {"10cm": 0.1, "20cm": 0.2, "25cm": 0.25, "30cm": 0.3}
_COUNT = dict.fromkeys(COUNTED_OVER_M, 1.0)
_PERCENT = {"%": 1.0, "pct": 1.0}
_GRAIN = {"mm": 1.0, "μm": 0.001}
_WEIGHT = {"knm3": 1.0, "tfm3": KGF_N, "tm3": KGF_N, "gcm3": KGF_N}
_DEGREES = {"deg": 1.0, "度": 1.0, "°": 1.0}
# Sheets also write kg for kgf.
_LOAD = {squeezed(unit): factor for unit, factor in LOAD_KN.items()} | {"kg": KGF_KN}
_TORQUE = {squeezed(unit): factor for unit, factor in TORQUE_NM.items()} | {"kgm": KGF_N, "ncm": 0.01}

_DEPTH = "深度 深さ depth"
_OF_DEPTH = "貫入 採取 試料 測定 試験 sample test gl の 地表面から 地表から 層 区間"
_PER = "当たり 当り あたり 毎 ごと の per 回"
_SHARE = "含有率 含有量 content"


class Words(NamedTuple):
    names: str
    """A heading needs one of these."""
    beside: str = ""
    """It may also hold these, and units, but nothing else."""
    units: Mapping[str, float] = {}


# The first meaning that takes all of a heading has it.
WORDS: Mapping[str, Words] = {
    "top": Words("top from 上端 上限 開始 自", f"{_DEPTH} {_OF_DEPTH}", LENGTH),
    "bottom": Words("bottom to 下端 下限 終了 至", f"{_DEPTH} {_OF_DEPTH}", LENGTH),
    "depth": Words(f"{_DEPTH} d", f"{_OF_DEPTH} 中心 中央 累計 累積 範囲 試料番号 penetration z h", LENGTH),
    "length": Words("貫入量 貫入長 貫入長さ 区間長 penetration l", "合計 区間 1回 の length s", LENGTH),
    "load": Words("荷重 おもり 重り 錘 load wsw", "載荷 貫入 の 重さ 重量 w", _LOAD),
    "nsw": Words(
        "nsw 1m 100cm 回m 半回転m 半回転数m perm permetre permeter halfturnsm",
        f"半回転数 半回転 貫入量 貫入 換算 halfturns 値 {_PER}",
    ),
    "turns": Words("半回転数 半回転 halfturns na", f"測定 実測 貫入量 {_PER}", _COUNT),
    "blows": Words("打撃回数 打撃数 blows blowcount ndm", f"測定 実測 合計 貫入量 n {_PER}", _COUNT),
    "torque": Words("トルク torque mv", "最大 回転 測定 値", _TORQUE),
    "n": Words(
        "n n値 nd nvalue 補正打撃回数 修正打撃回数",
        "換算 補正 実測 測定 値 spt ' ′ ’ 回 回30cm 回20cm 標準貫入試験",
    ),
    "soil": Words("土質 地質 分類名 土の種類 soil", "推定 現場 地盤材料の 名 名称 区分 分類 判定 name type"),
    "remark": Words(
        "記事 備考 摘要 メモ 音 音感 感触 音感触 貫入状況 貫入状態 自沈状況"
        " remark remarks note notes comment comments",
        "観察 貫入 や と 欄",
    ),
    "fc": Words(
        "細粒分 fines fc 75μm通過 0075mm通過 0074mm通過 0075mm未満 0075mm以下 75μm未満 75μm以下",
        f"{_SHARE} 率 質量百分率",
        _PERCENT,
    ),
    "ip": Words("塑性指数 plasticityindex ip pi", "", _PERCENT),
    "liquid": Words("液性限界 liquidlimit wl ll", "ωl", _PERCENT),
    "plastic": Words("塑性限界 plasticlimit wp pl", "ωp", _PERCENT),
    "clay": Words("粘土分 clay", f"{_SHARE} pc cc 0005mm未満 0005mm以下 5μm未満 5μm以下", _PERCENT),
    "silt": Words("シルト分 silt", f"{_SHARE} 0005~0075mm 5~75μm", _PERCENT),
    "sand": Words("砂分 sand", f"{_SHARE} 0075~2mm 75μm~2mm", _PERCENT),
    "gravel": Words("礫分 れき分 レキ分 gravel", f"{_SHARE} 2~75mm 2mm以上", _PERCENT),
    "d50": Words("平均粒径 50%粒径 d50", "", _GRAIN),
    "d10": Words("有効径 有効粒径 10%粒径 d10", "", _GRAIN),
    "weight": Words("単位体積重量 unitweight γ γt", "湿潤", _WEIGHT),
    "wet": Words("wet 水位以下 水位下", "地下 の 単位体積重量", _WEIGHT),
    "dry": Words("dry 水位以上 水位上", "地下 の 単位体積重量", _WEIGHT),
    "record": Words("record"),
    # The rest describe a whole point. They also label the header block above a table.
    "point": Words(
        "測点 地点 測定点 調査点 孔 孔番 孔番号 試験番号 試験no ボーリング名 ボーリングno ボーリング番号"
        " point borehole hole",
        "調査 試験 測定 ボーリング 番号 名 no id name",
    ),
    "number": Words("no 番号"),
    "test": Words("試験方法 調査方法 試験種別 調査種別 試験名 test method"),
    "water": Words(
        "水位 地下水 地下水位 water groundwater",
        "孔内 地下 自然 実測 測定 確認 推定 想定 深さ 深度 level table depth estimated gl wl",
        LENGTH,
    ),
    "dry_to": Words("dryto", "", LENGTH),
    "date": Words("年月日 日付 調査日 試験日 測定日 実施日 date", "調査 試験 測定 実施 時"),
    "elevation": Words("標高 地盤高 elevation", "孔口 地盤 tp", LENGTH),
    "lat": Words("緯度 北緯 lat latitude", "", _DEGREES),
    "lon": Words("経度 東経 lon longitude", "", _DEGREES),
    "datum": Words("測地系 datum"),
    "final_depth": Words("最終貫入深さ 最終貫入深度 最終深さ 最終深度 finaldepth", "gl", LENGTH),
    "end": Words("endreason"),
    "doubted": Words("doubted"),
}
UNITS = {meaning: words.units for meaning, words in WORDS.items()}
LABELS = tuple(WORDS)[tuple(WORDS).index("point") :]
DEPTHS = ("bottom", "depth", "top")
COUNTS = ("load", "turns", "nsw", "blows", "n")
LABORATORY = ("fc", "clay", "silt", "sand", "ip", "liquid", "d50")
SITE_COLUMNS = {f"site_{name}": name for name in ("plan", "benchmark", "conditions")}
"""Each holds that fact of the site, as JSON."""
CREW_COLUMNS = (
    *("sinking", "feel", "operator", "rig", "weather"),
    *("spot", "spot_x_m", "spot_y_m", "backsight_m", "foresight_m", *SITE_COLUMNS),
)
"""Headings that mean something only in our own exports. Each is its own meaning."""
TEXTS = (
    *("soil", "remark", "aside", "record", "point", "number", "test", "date", "datum", "end", "doubted"),
    *CREW_COLUMNS,
)
CONVERTED = (*DEPTHS, "length", "load", "torque", "d50", "d10", "weight", "wet", "dry")
"""Their values mean nothing in a unit that is not known."""

SINKING = "自沈|ストン|スルスル|ユックリ|ゆっくり|ジンワリ|じんわり|無回転|self-?sinking"
SOUNDS = "シャリ|ジャリ|ガリ|ゴリ|無音|礫|レキ|ガラ"
NOT_TURNED = "打撃|打込|打ち込|貫入不[能可]|空転|掘削|削孔|試掘|手掘|はつり|refusal|struck|predrill"
"""The rod went down by other means than its load and its turns, or not at all."""
DISOWNED = re.compile(
    "(?:無効|誤記|故障|参考値|信頼でき|取り?違え|[Ii]nvalid|[Ff]aulty)(?!は?(?:なし|無し|る))"
)
"""A row's own remark says that its values do not count."""
ESTIMATED_RESULT = re.compile(
    "(?:細粒分(?:含有率)?|fc|塑性指数|ip)(?:は[^、。,]{0,10}|[:(]?)(?:目視|推定|想定|仮定)|^(?:推定|想定|仮定)値$"
)
"""A result in a laboratory's table that was not measured."""

SOIL_TICKS = re.compile("砂質土|粘性土|礫質土|腐植土|有機質土|盛土|ローム")
REMARK_TICKS = re.compile(f"(?:{SINKING}|{SOUNDS}){{1,2}}|打撃|空転|貫入不能")
GROUPS = re.compile(
    "記事|観察記事|標準貫入試験|原位置試験|一般|粒度(?:特性|組成|試験)?|コンシステンシー?(?:特性)?|分類|物理(?:試験|特性)"
    "|測定(?:値|結果|記録|データ)|試験結果|計算値|貫入状[況態]"
)
"""A heading over several columns, which leaves their own headings to mean what they say."""
QUALIFIERS = re.compile("累[計積加]|積算|合計|平均|当た?り|あたり|毎|ごと|補正|換算|推定値|cumul|total|^per")
"""Over a heading, these say that its column is not what the heading alone would mean."""
WATER_MARK = re.compile("[▽▼∇]|水位(?!.{0,3}(?:なし|無|不明|ず))|湧水|濡れ(?!.{0,3}(?:な[しい]|無|ず))")
HARMLESS = re.compile(
    "支持力|^q[aud]|柱状|グラフ|図$|色調|^色$|層厚|標尺|時[間刻]|速度|相対|一軸|粘着力|摩擦|含水|密度|間隙|飽和度|圧縮|圧密"
    "|均等係数|曲率|最大粒径|[236]0%粒径|^石分|記号|試料(?:番号|名|no)|試験方法|せん断|^(?:cc|cv|pc|wn|uc|sr|e|d[236]0)(?![a-z])"
    "|^ρ|bearing|colou?r|time|sample(?:no|id)|^0~10|^10~20|^20~30"
    r"|^(?!007[45]mm)\d+mm通過$"
)
"""Columns that reports often have, and that no verdict uses."""
OTHER_LABELS = re.compile(
    "(?:調査|工事|物件|現場|業務)(?:件?名称?|場所|地|住所|者|会社|番号)|件名|住所|所在地|天[候気]|(?:試験|担当|測定|記録|発注|依頼)者"
    "|備考|特記(?:事項)?|所見|注記?|凡例|(?:使用|試験)(?:機械|機種?|装置)|(?:回転|載荷)装置(?:の種類)?|整理年月日|site|weather|operator"
    "|(?:基準点|[kt仮]?bm)(?:から|と)?の?(?:高さ|高低差)|高低差|(?:試験|調査|貫入)?開始深[さ度]"
)
RESEMBLES: Mapping[str, re.Pattern[str]] = {
    meaning: re.compile(stems)
    for meaning, stems in {
        "water": "水位|地下水|湧水|water(?!content)",
        "torque": "トルク|torque",
        "turns": "回転|turn|nsw",
        "load": "荷重|おもり|重り|load|wsw",
        "blows": "打撃|blow",
        "n": "n値",
        "length": "貫入[量長]",
        "depth": "深[さ度]|depth",
        "fc": "細粒|fines|^fc",
        "ip": "塑性|plastic|^ip",
        "clay": "粘土|clay",
        "soil": "土質|soil",
        "point": "測点|地点|point|hole",
    }.items()
}
"""What a heading that is not wholly understood may have been meant as."""
