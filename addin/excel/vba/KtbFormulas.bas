' The formulas that cells call.
Option Explicit

{{wrappers}}
