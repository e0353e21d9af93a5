"""ECGs as hospital systems exchange them: DICOM waveforms and HL7 aECG."""
