; The installer. `make windows` gives it PAYLOAD (a folder), OUTPUT (a file) and VERSION.
Target amd64-unicode
ManifestDPIAware true
ManifestSupportedOS all
RequestExecutionLevel admin
SetCompressor /SOLID zlib

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Keiho"
!define LANGUAGE_AND_FOLDER '$(Code) "$APPDATA\Keiho"'

Name "Keiho"
BrandingText "Keiho ${VERSION}"
OutFile "${OUTPUT}"

!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_TEXT_LARGE
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "$(OpenPage)"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenPage
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Removing)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Japanese"

LangString Code ${LANG_ENGLISH} "en"
LangString Code ${LANG_JAPANESE} "ja"
LangString Welcome ${LANG_ENGLISH} "Keiho will run as a service: it starts with Windows, whether or not anyone signs in, and keeps the computer from falling asleep.$\r$\n$\r$\nIf Keiho is already here, its settings and history are kept. It stops for about a minute, and then catches up."
LangString Welcome ${LANG_JAPANESE} "Keihoをサービスとしてインストールします。サインインしていなくてもWindowsと一緒に起動し、動作中はパソコンが自動でスリープしなくなります。$\r$\n$\r$\n更新の場合、設定と履歴はそのまま残ります。1分ほど止まり、その間の情報は再開後に受信します。"
LangString Finished ${LANG_ENGLISH} "Keiho is installed. After a first installation, nothing is sent until you have set it up in the browser.$\r$\n$\r$\nKeiho in the Start menu opens the same page."
LangString Finished ${LANG_JAPANESE} "インストールが終わりました。初めての場合は、ブラウザーで初期設定を終えるまで通知は届きません。$\r$\n$\r$\n同じ画面は、スタートメニューの「Keiho」からも開けます。"
LangString OpenPage ${LANG_ENGLISH} "Open Keiho in the browser"
LangString OpenPage ${LANG_JAPANESE} "ブラウザーでKeihoを開く"
LangString Removing ${LANG_ENGLISH} "No more warnings will be sent. The settings, secrets and history stay in $APPDATA\Keiho."
LangString Removing ${LANG_JAPANESE} "削除すると、通知は届かなくなります。設定、パスワード類、履歴は $APPDATA\Keiho に残ります。"
LangString TooOld ${LANG_ENGLISH} "Keiho needs Windows 10 or later."
LangString TooOld ${LANG_JAPANESE} "KeihoにはWindows 10以降が必要です。"
LangString Failed ${LANG_ENGLISH} "This step failed, and Keiho may not be running. The details above say why."
LangString Failed ${LANG_JAPANESE} "この手順に失敗しました。Keihoが動いていないおそれがあります。原因は詳細の欄にあります。"

!macro Service action
  nsExec::ExecToLog '"$INSTDIR\python\python.exe" -I -m bot.windows ${action} ${LANGUAGE_AND_FOLDER}'
  Pop $0
  ${If} $0 != 0
    SetDetailsView show
    MessageBox MB_ICONSTOP "$(Failed)" /SD IDOK
    Abort
  ${EndIf}
!macroend

; The folder is not for choosing: a service's program must lie where ordinary users cannot change it.
!macro Prepare
  SetShellVarContext all
  StrCpy $INSTDIR "$PROGRAMFILES64\Keiho"
!macroend

Function .onInit
  !insertmacro Prepare
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "$(TooOld)" /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function un.onInit
  !insertmacro Prepare
FunctionEnd

Function OpenPage
  Exec '"$INSTDIR\python\pythonw.exe" -I -m bot.windows open ${LANGUAGE_AND_FOLDER}'
FunctionEnd

Section
  ; The uninstaller is written after the files, so an installation that was cut short is not asked to stop anything.
  ${If} ${FileExists} "$INSTDIR\uninstall.exe"
    !insertmacro Service stop
    Delete "$INSTDIR\uninstall.exe"
  ${EndIf}
  RMDir /r "$INSTDIR\python"
  RMDir /r "$INSTDIR\docs"
  SetOutPath "$INSTDIR"
  File /r "${PAYLOAD}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Keiho.lnk" "$INSTDIR\python\pythonw.exe" '-I -m bot.windows open ${LANGUAGE_AND_FOLDER}' "$SYSDIR\shell32.dll" 13
  WriteRegStr HKLM "${ENTRY}" DisplayName "Keiho"
  WriteRegStr HKLM "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKLM "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKLM "${ENTRY}" NoModify 1
  WriteRegDWORD HKLM "${ENTRY}" NoRepair 1
  !insertmacro Service install
SectionEnd

Section Uninstall
  !insertmacro Service remove
  Delete "$SMPROGRAMS\Keiho.lnk"
  RMDir /r /REBOOTOK "$INSTDIR"
  DeleteRegKey HKLM "${ENTRY}"
SectionEnd
