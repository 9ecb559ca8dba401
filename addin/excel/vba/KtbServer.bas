' The one Python server that all workbooks share.
Option Explicit
Option Private Module

Private Const PAUSE_SECONDS As Double = {{pause_seconds}}

Private mServer As Object
Private mRestarts As Long
Private mProblem As String
Private mFailedAt As Date

' Fills in the reply and gives "", or gives the reason why there is none.
Public Function KtbAsk(ByRef request As Variant, ByRef reply As Variant) As String
    Dim connected As Boolean
    ' After a failure, calls fail at once for a while, or each of a thousand cells would wait in its turn.
    If Len(mProblem) = 0 Or Abs(CDbl(Now) - CDbl(mFailedAt)) * 86400# >= PAUSE_SECONDS Then
        mProblem = Attempt(request, reply, connected)
        If Len(mProblem) > 0 And connected Then mProblem = Attempt(request, reply, connected)
        mFailedAt = Now
    End If
    KtbAsk = mProblem
End Function

Private Function Attempt(ByRef request As Variant, ByRef reply As Variant, ByRef connected As Boolean) As String
    Dim system As KtbWindows
    On Error GoTo Failed
    If mServer Is Nothing Then
        Set system = New KtbWindows
        Set mServer = system.Connect(mRestarts)
    End If
    connected = True
    reply = mServer.CallUDF("addin.udfs", "relay", Array(request))
    Exit Function
Failed:
    Attempt = "Python does not answer; {{cure}}, then press Ctrl+Alt+F9. Cause: " & Replace(Err.Description, vbLf, " ")
    If connected Then Abandon
End Function

Private Sub Abandon()
    Dim system As KtbWindows
    On Error Resume Next
    Set mServer = Nothing
    Set system = New KtbWindows
    system.Disconnect mRestarts
    mRestarts = mRestarts + 1
End Sub
