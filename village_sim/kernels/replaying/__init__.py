"""How cases infect others in a replay: through recorded meetings, and through recorded seats.

A recording is far larger than the processor's cache. One read of it takes as long as twenty that
are asked for together, so the work goes in stages over many cases, and each stage asks for what the
next will read.
"""
