"""The movement rules in plain Mesa, one Python object a person.

This is the kernel's oracle and the benchmarks' baseline. It shares no logic with the kernels: it
takes from them only the day's plan and the landmarks, and works out the same random draws itself.
"""
