"""Whatever users stored with an earlier release, in today's terms. No other part of the source knows an old format.

A migration takes plain values and gives plain values, so any stage may call it.
"""
