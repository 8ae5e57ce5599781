; The Windows installer. installer/build.py defines VERSION, APP, ICON, KILOBYTES and OUTPUT.
; It installs for one user, and so needs no administrator. /S is silent, and /D=FOLDER comes last.
Unicode true
; Debian's Wine runs only 64-bit programs, and NSIS for Windows makes only 32-bit ones.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
  Target amd64-unicode
!endif
!include MUI2.nsh
!include LogicLib.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\SchizoGUI"
!define CLASSES "Software\Classes"
!define STILL_RUNNING 3

Name SchizoGUI
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true
InstallDir "$LOCALAPPDATA\Programs\SchizoGUI"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName SchizoGUI
VIAddVersionKey FileDescription "SchizoGUI installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\schizogui.exe"
!insertmacro MUI_PAGE_LICENSE "${APP}/LICENSE"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro EachEnding action
  !insertmacro ${action} edf
  !insertmacro ${action} bdf
  !insertmacro ${action} vhdr
  !insertmacro ${action} set
  !insertmacro ${action} fif
  !insertmacro ${action} xdf
  !insertmacro ${action} cnt
  !insertmacro ${action} eea
!macroend

; This adds to "Open with", and leaves the user's default program alone.
!macro Offer ending
  WriteRegStr HKCU "${CLASSES}\.${ending}\OpenWithProgids" SchizoGUI.Recording ""
!macroend

!macro Withdraw ending
  DeleteRegValue HKCU "${CLASSES}\.${ending}\OpenWithProgids" SchizoGUI.Recording
!macroend

; A program that is running cannot be opened for writing.
!macro RequireClosed program
  ${DoWhile} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "SchizoGUI is running. Close it first." /SD IDCANCEL IDCANCEL`
      SetErrorLevel ${STILL_RUNNING}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only the app's own files: a user may have saved a study beside them.
!macro RemoveApp
  !insertmacro RequireClosed schizogui.exe
  !insertmacro RequireClosed schizogui-cli.exe
  ${If} ${FileExists} "$INSTDIR\uninstall.exe"
    RMDir /r "$INSTDIR\_internal"
  ${EndIf}
  Delete "$INSTDIR\schizogui.exe"
  Delete "$INSTDIR\schizogui-cli.exe"
  Delete "$INSTDIR\LICENSE"
  Delete "$INSTDIR\THIRD-PARTY.txt"
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveApp
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  File /r "${APP}/*"
  CreateShortcut "$SMPROGRAMS\SchizoGUI.lnk" "$INSTDIR\schizogui.exe"
  WriteRegStr HKCU "${CLASSES}\SchizoGUI.Recording" "" "EEG or MEG recording"
  WriteRegStr HKCU "${CLASSES}\SchizoGUI.Recording\DefaultIcon" "" '"$INSTDIR\schizogui.exe",0'
  WriteRegStr HKCU "${CLASSES}\SchizoGUI.Recording\shell\open\command" "" '"$INSTDIR\schizogui.exe" "%1"'
  !insertmacro EachEnding Offer
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName SchizoGUI
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\schizogui.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  !insertmacro TellExplorer
SectionEnd

Section Uninstall
  !insertmacro RemoveApp
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\SchizoGUI.lnk"
  !insertmacro EachEnding Withdraw
  DeleteRegKey HKCU "${CLASSES}\SchizoGUI.Recording"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro TellExplorer
SectionEnd
