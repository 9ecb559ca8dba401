' A saved workbook holds the path of the add-in that it used. This points one from another PC at the copy here.
Option Explicit

Private WithEvents mExcel As Application

Public Sub Watch()
    Dim book As Workbook
    For Each book In Application.Workbooks
        Repair book
    Next book
    Set mExcel = Application
End Sub

Private Sub mExcel_WorkbookOpen(ByVal Wb As Workbook)
    Repair Wb
End Sub

Private Sub Repair(ByVal book As Workbook)
    Dim links As Variant, link As Variant, alerts As Boolean
    alerts = Application.DisplayAlerts
    On Error GoTo Done
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    Application.DisplayAlerts = False
    For Each link In links
        If IsOursElsewhere(CStr(link)) Then book.ChangeLink CStr(link), ThisWorkbook.FullName, xlLinkTypeExcelLinks
    Next link
Done:
    Application.DisplayAlerts = alerts
End Sub

Private Function IsOursElsewhere(ByVal link As String) As Boolean
    Dim fileName As String
    fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
    IsOursElsewhere = LCase$(fileName) = LCase$(ThisWorkbook.Name) And LCase$(link) <> LCase$(ThisWorkbook.FullName)
End Function
