; Inno Setup script. installer/build.py passes Version and Source.
[Setup]
AppId=SchizoGUI
AppName=SchizoGUI
AppVersion={#Version}
DefaultDirName={autopf}\SchizoGUI
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile={#Source}\LICENSE
OutputBaseFilename=SchizoGUI-{#Version}-setup
SolidCompression=yes

[Files]
Source: "{#Source}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\SchizoGUI"; Filename: "{app}\schizogui.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\SchizoGUI.Recording"; ValueType: string; ValueData: "EEG recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\SchizoGUI.Recording\shell\open\command"; ValueType: string; ValueData: """{app}\schizogui.exe"" ""%1"""
#define OpenWith(str Ending) 'Root: HKA; Subkey: "Software\Classes\.' + Ending + '\OpenWithProgids"; ValueType: string; ValueName: "SchizoGUI.Recording"; ValueData: ""; Flags: uninsdeletevalue'
#emit OpenWith("edf")
#emit OpenWith("bdf")
#emit OpenWith("vhdr")
#emit OpenWith("set")
#emit OpenWith("fif")
