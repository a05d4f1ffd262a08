"""The kernels' counter-based draws, in Python integers."""

MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def scramble(bits):
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & MASK
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & MASK
    return bits ^ bits >> 31


def below(key, person, purpose, counter, bound):
    stream = scramble(key + (person * 64 + purpose) * GOLDEN & MASK)
    return (scramble(stream + counter * GOLDEN & MASK) >> 32) * bound >> 32
