' What went wrong in one cell's formula, row by row.
Option Explicit

Public Anchor As Object
Public Key As String
Public Formula As String
Public Height As Long
Public Width As Long
' True if an argument was itself an error, so that a formula nested inside may hold the first cause.
Public Secondhand As Boolean

Private mFailures As Variant
Private mReasons As Collection

Public Sub Keep(ByRef failures As Variant)
    mFailures = failures
End Sub

' Where the formula goes on to sum or rearrange its rows, the first failure with the same error answers.
Public Function Reason(ByVal down As Long, ByVal across As Long, ByVal code As Long) As String
    Dim i As Long
    On Error Resume Next
    If mReasons Is Nothing Then
        Set mReasons = New Collection
        For i = 0 To UBound(mFailures, 1)
            mReasons.Add mFailures(i, 3), mFailures(i, 2) & " at " & mFailures(i, 0) & " " & mFailures(i, 1)
            mReasons.Add mFailures(i, 3), mFailures(i, 2) & " first"
        Next i
    End If
    Reason = mReasons.Item(code & " first")
    Reason = mReasons.Item(code & " at " & down & " " & across)
End Function
