"""The axes of the arrays of states."""

#: The states at the ends of elements form one array, indexed [side, quantity, end, element].
ENTHALPY, PRESSURE = 0, 1
START, END = 0, 1
