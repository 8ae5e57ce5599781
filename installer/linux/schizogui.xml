<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-eeg-recording">
    <comment>EEG or MEG recording</comment>
    <glob pattern="*.edf"/>
    <glob pattern="*.vhdr"/>
    <glob pattern="*.fif"/>
    <glob pattern="*.eea"/>
    <glob pattern="*.gdf"/>
    <glob pattern="*.xdf"/>
    <!-- Other programs use these endings too. -->
    <glob pattern="*.bdf"/>
    <glob pattern="*.set" weight="30"/>
    <glob pattern="*.cnt" weight="30"/>
    <magic><match type="string" offset="1" value="BIOSEMI"/></magic>
  </mime-type>
</mime-info>
