' Cell values out to Python, and results and real errors back.
Option Explicit
Option Private Module

Private Const OMITTED As Long = {{omitted}}
Private Const MAX_ROWS As Long = {{max_rows}}
Private Const MAX_CELLS As Long = {{max_cells}}

' labels names the arguments, with commas between.
Public Function KtbCall(ByVal formulaName As String, ByVal labels As String, ByRef args As Variant) As Variant
    Dim caller As Object, book As Object, area As Object
    Dim request() As Variant, reply As Variant
    Dim i As Long, code As Long, problem As String, secondhand As Boolean
    On Error GoTo Failed
    Set caller = KtbCaller()
    If Not caller Is Nothing Then Set book = caller.Worksheet.Parent
    ReDim request(0 To UBound(args) + 2)
    For i = 0 To UBound(args)
        If IsObject(args(i)) Then
            Set area = args(i)
            If book Is Nothing Then Set book = area.Worksheet.Parent
            problem = KtbRefusal(area, code)
            If area.Worksheet.Parent.Date1904 <> book.Date1904 Then
                code = xlErrValue
                problem = "only one of the two workbooks uses the 1904 date system; copy the cells into this one"
            End If
            If Len(problem) > 0 Then
                KtbCall = KtbFail(caller, code, Split(labels, ",")(i) & ": " & problem)
                Exit Function
            End If
            request(i + 2) = area.Value2
        ElseIf IsMissing(args(i)) Then
            request(i + 2) = OMITTED
        Else
            request(i + 2) = args(i)
            If IsError(args(i)) Then secondhand = True
        End If
    Next i
    request(0) = formulaName
    request(1) = False
    If Not book Is Nothing Then request(1) = CBool(book.Date1904)
    problem = KtbAsk(request, reply)
    If Len(problem) > 0 Then
        KtbCall = KtbFail(caller, xlErrNA, problem)
    Else
        KtbCall = Unpacked(reply, caller, secondhand)
    End If
    Exit Function
Failed:
    KtbCall = KtbFail(caller, xlErrValue, "the cells could not be read (" & Err.Description & "); check the arguments")
End Function

' Why a range cannot be read, or "". Value2 would read a union's first area alone, and take long over whole columns.
Public Function KtbRefusal(ByVal area As Object, ByRef code As Long) As String
    code = xlErrNum
    If area.Areas.Count > 1 Then
        code = xlErrValue
        KtbRefusal = "a union of " & area.Areas.Count & " areas cannot be read; give one rectangular range"
    ElseIf area.Rows.Count > MAX_ROWS Then
        KtbRefusal = "the range is past the limit of {{max_rows_shown}} rows; select the rows, not the column"
    ElseIf CDbl(area.Rows.Count) * area.Columns.Count > MAX_CELLS Then
        KtbRefusal = "the range is past the limit of {{max_cells_shown}} cells; select a smaller one"
    End If
End Function

' One error for the whole formula.
Public Function KtbFail(ByVal caller As Object, ByVal code As Long, ByVal reason As String) As Variant
    Dim failures(0 To 0, 0 To 3) As Variant
    failures(0, 0) = 0
    failures(0, 1) = 0
    failures(0, 2) = code
    failures(0, 3) = Left$(reason, 255)
    KtbRemember caller, failures, 1, 1, False
    KtbFail = CVErr(code)
End Function

' The reply holds a count of failures, the values, and for each failure its row, column, code and reason.
Private Function Unpacked(ByRef reply As Variant, ByVal caller As Object, ByVal secondhand As Boolean) As Variant
    Dim values As Variant, failures As Variant, i As Long
    values = reply(1)
    If reply(0) = 0 Then
        KtbForget caller
    Else
        failures = reply(2)
        For i = 0 To UBound(failures, 1)
            values(failures(i, 0), failures(i, 1)) = CVErr(failures(i, 2))
        Next i
        KtbRemember caller, failures, UBound(values, 1) + 1, UBound(values, 2) + 1, secondhand
    End If
    If UBound(values, 1) = 0 And UBound(values, 2) = 0 Then
        Unpacked = values(0, 0)
    Else
        Unpacked = values
    End If
End Function

' Source is ASCII, since VBA would turn Korean into question marks: ~ and four hex digits stand for a character.
Public Function KtbText(ByVal escaped As String) As String
    Dim parts As Variant, i As Long
    parts = Split(escaped, "~")
    For i = 1 To UBound(parts)
        parts(i) = ChrW(CLng("&H" & Left$(parts(i), 4))) & Mid$(parts(i), 5)
    Next i
    KtbText = Join(parts, "")
End Function
