"""Words too common to say what an article is about."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SEARCH_TERMS = _words("tokyo olympic olympics 东京 奥运 奥运会 東京 五輪 オリンピック")

ENGLISH = _words(
    """
    a about above across after again against ago all almost along already also although always am
    amid among an and another any are around as at back be because been before being below
    between both but by can cannot could despite did do does doing down due during each either even
    ever every few for from further get gets getting go goes going got had has have having he her
    here hers herself him himself his how however i if in including into is it its itself just
    last least less like made make makes many may me might more most mr mrs ms much must my near
    new next no nor not now of off on once one only onto or other others our out over own per
    said same say saying says she should since so some still such take than that the their them
    themselves then there these they this those though three through to told too toward two under
    until up upon us very via was we well were what when where whether which while who whom whose
    why will with within without would yet you your
    """
)

# Datelines are part of the text in agency copy.
ENGLISH_DATELINES = _words(
    """
    monday tuesday wednesday thursday friday saturday sunday today yesterday tomorrow
    january february march april june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec day days week weeks month months year years
    reuters ap afp
    """
)

# Single characters are dropped anyway.
CHINESE = _words(
    """
    一个 一些 一直 一定 一次 一样 不会 不是 不过 不能 之一 之前 之后 也是 于是 什么 今天 今年
    他们 以及 以来 但是 作为 其中 其他 其实 再次 去年 只是 只有 可以 可能 同时 因为 因此
    她们 如何 如果 对于 就是 已经 并且 应该 当时 很多 我们 或者 所以 所有 方面 日电 时候 明年
    是否 最后 有关 来说 来源 标题 根据 正在 此前 此外 此次 没有 然而 现在 由于 目前 相关 自己
    而且 能够 虽然 表示 认为 记者 报道 近日 还是 还有 这个 这些 这是 这样 这次 这种 进行 通过
    那么 都是 非常 原创 成为 包括 大家 为了 据悉 将会
    """
)

# Particles and other function words are dropped by their part of speech.
JAPANESE = _words(
    "する なる ある いる できる いう 行う よる 受ける 向ける 巡る ない よい いい 今年 昨年 来年"
)
