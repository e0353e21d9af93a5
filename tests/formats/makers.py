"""Small files in each format. WFDB and EDF come from other libraries' writers."""

import binascii
import struct
from datetime import date, datetime, time

import edfio
import numpy as np
import wfdb

HZ = 250
START = datetime(2026, 3, 1, 9, 30, 15)


def waves(leads=2, seconds=4, hz=HZ):
    """Millivolts in whole steps of 0.01, different in every lead."""
    time_s = np.arange(round(seconds * hz)) / hz
    return np.array([np.sin(2 * np.pi * (1.1 + lead) * time_s + lead) for lead in range(leads)]).round(2)


def heartbeats(leads=2, seconds=6, hz=HZ):
    """As `waves`, but with a QRS and a T wave every 0.8 s, so that it is an ECG under any name."""
    phase_s = (np.arange(round(seconds * hz)) / hz) % 0.8 - 0.3
    beats = np.exp(-((phase_s / 0.015) ** 2)) + 0.3 * np.exp(-(((phase_s - 0.25) / 0.06) ** 2))
    return (beats * (1.5 - 2.5 * np.arange(leads))[:, None] + waves(leads, seconds, hz) / 10).round(2)


def write_wfdb(folder, mv, fmt="16", name="rec", names=("II", "V5"), units=None, hz=HZ, **fields):
    wfdb.wrsamp(
        name,
        hz,
        list(units or ["mV"] * len(mv)),
        list(names),
        p_signal=mv.T,
        fmt=[fmt] * len(mv),
        adc_gain=[100] * len(mv),
        baseline=[3] * len(mv),
        base_datetime=START,
        write_dir=str(folder),
        **fields,
    )
    return folder / f"{name}.hea"


def write_by_hand(folder, fmt, data, frames, first=(0, 0)):
    """A two-lead WFDB record at 100 counts a mV around signal bytes that the test packed itself."""
    (folder / "rec.dat").write_bytes(data)
    lines = [
        f"rec.dat {fmt} 100/mV 0 0 {value} 0 0 {name}"
        for value, name in zip(first, ("II", "V5"), strict=True)
    ]
    (folder / "rec.hea").write_text("\n".join([f"rec 2 {HZ} {frames} 09:30:15 01/03/2026", *lines]) + "\n")
    return folder / "rec.hea"


def edf_signal(values, label, hz=HZ, unit="mV", limit=2.0, kind=edfio.EdfSignal):
    return kind(
        np.asarray(values, float), hz, label=label, physical_dimension=unit, physical_range=(-limit, limit)
    )


def write_edf(folder, mv, extra=(), kind="edf", annotations=None, **fields):
    file, signal = (edfio.Edf, edfio.EdfSignal) if kind == "edf" else (edfio.Bdf, edfio.BdfSignal)
    leads = zip(mv, ("II", "V5"), strict=False)
    file(
        [
            *(edf_signal(1000 * lead, name, unit="uV", limit=2000, kind=signal) for lead, name in leads),
            *extra,
        ],
        recording=edfio.Recording(startdate=START.date()),
        annotations=annotations,
        **{"starttime": START.time(), **fields},
    ).write(folder / f"rec.{kind}")
    return folder / f"rec.{kind}"


def patch(path, at, data):
    old = path.read_bytes()
    path.write_bytes(old[:at] + data + old[at + len(data) :])
    return path


def replace_in(path, old, new):
    data = path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode()))
    return path


def write_interrupted_edf(folder, mv, onsets_s, variant="EDF+D"):
    """Records of one second that start at the given times."""
    path = write_edf(folder, mv, annotations=[edfio.EdfAnnotation(0, None, "room for longer onsets")])
    data = bytearray(path.read_bytes())
    header = 256 * (len(mv) + 2)
    record, signal = (len(data) - header) // len(onsets_s), 2 * HZ * len(mv)
    for n, onset_s in enumerate(onsets_s):
        at = header + n * record
        data[at + signal : at + record] = f"+{onset_s}\x14\x14".encode().ljust(record - signal, b"\0")
    data[192:197] = variant.encode()
    path.write_bytes(data)
    return path


def write_ishne(folder, mv, count=None, crc=None, hz=HZ, born=date(1961, 12, 31), start=time(9, 30, 15)):
    header = bytearray(522 + 7)
    header[:8] = b"ISHNE1.0"
    struct.pack_into("<4i", header, 10, 7, mv.shape[1] if count is None else count, 522, len(header))
    struct.pack_into("<40s40s20sh", header, 28, "Zoë".encode("latin-1"), b"Brandt\0junk", b"P-17", 2)
    struct.pack_into("<6h", header, 132, born.day, born.month, born.year, START.day, START.month, START.year)
    struct.pack_into("<6h", header, 150, start.hour, start.minute, start.second, len(mv), 6, 15)
    struct.pack_into("<2h", header, 206, 2500, 2500)
    struct.pack_into("<h", header, 272, hz)
    struct.pack_into("<H", header, 8, binascii.crc_hqx(header[10:], 0xFFFF) if crc is None else crc)
    counts = np.nan_to_num((400 * mv).round(), nan=-32768).astype("<i2")
    (folder / "rec.ecg").write_bytes(header + counts.T.tobytes())
    return folder / "rec.ecg"


def write_lines(folder, lines, name="rec.csv", encoding="utf-8", ending="\n"):
    (folder / name).write_bytes("".join(line + ending for line in lines).encode(encoding))
    return folder / name


def write_table(folder, mv):
    rows = (f"{n / HZ:.3f},{first:.2f},{second:.2f}" for n, (first, second) in enumerate(mv.T))
    return write_lines(folder, [f"Start: {START}", "time (s),II (mV),V5 (mV)", *rows])


def write_dicom(folder, mv, syntax="1.2.840.10008.1.2.1", offsets_ms=(0,)):
    """A rhythm strip at each offset, after a median beat. A count is 2.5 µV, and 0 stands for 0.1 mV."""
    from pydicom.dataset import Dataset, FileMetaDataset

    def item(**elements):
        made = Dataset()
        made.update(elements)
        return made

    def group(values, originality, offset_ms):
        channels = [
            item(
                ChannelSourceSequence=[item(CodeValue=code, CodeMeaning="Ableitung")],
                ChannelSensitivity=1.25,
                ChannelSensitivityCorrectionFactor=2,
                ChannelBaseline=100,
                ChannelSensitivityUnitsSequence=[item(CodeValue="uV")],
            )
            for code in ("5.6.3-9-2", "2:7")
        ]
        made = item(
            WaveformOriginality=originality,
            MultiplexGroupTimeOffset=offset_ms,
            NumberOfWaveformChannels=2,
            NumberOfWaveformSamples=values.shape[1],
            SamplingFrequency=HZ,
            ChannelDefinitionSequence=channels,
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
        )
        counts = np.nan_to_num((400 * values - 40).round(), nan=-32768).astype("<i2")
        made.add_new("WaveformPaddingValue", "OW", b"\x00\x80")
        made.add_new("WaveformData", "OW", counts.T.tobytes())
        return made

    file = item(
        SpecificCharacterSet="ISO_IR 100",
        SOPClassUID="1.2.840.10008.5.1.4.1.1.9.1.2",
        SOPInstanceUID="1.2.3",
        AcquisitionDateTime=f"{START:%Y%m%d%H%M%S}",
        PatientName="Brandt^Zoë",
        PatientID="P-17",
        PatientBirthDate="19611231",
        PatientSex="F",
        WaveformSequence=[group(mv[:, :9], "DERIVED", 0), *(group(mv, "ORIGINAL", at) for at in offsets_ms)],
    )
    file.file_meta = FileMetaDataset(item(TransferSyntaxUID=syntax))
    file.save_as(folder / "rec.dcm", enforce_file_format=True)
    return folder / "rec.dcm"


def write_aecg(folder, mv, encoding="utf-8", heads_ms=(0,)):
    """On one line, with a run of samples at each head, and then a representative beat."""

    def sequences(values, head_ms):
        time = f'<head value="{head_ms}" unit="ms"/><increment value="{1 / HZ}" unit="s"/>'
        scale = '<origin value="0.1" unit="mV"/><scale value="2.5" unit="uV"/>'
        parts = {"TIME_RELATIVE": time} | {
            f"MDC_ECG_LEAD_{name}": f"{scale}<digits>{' '.join(f'{400 * v - 40:.0f}' for v in lead)}</digits>"
            for name, lead in zip(("II", "V5"), values, strict=True)
        }
        body = "".join(
            f'<component><sequence><code code="{code}"/><value>{value}</value></sequence></component>'
            for code, value in parts.items()
        )
        return f"<component><sequenceSet>{body}</sequenceSet></component>"

    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><AnnotatedECG xmlns="urn:hl7-org:v3">'
        '<componentOf><subject><trialSubject><id extension="P-17"/><subjectDemographicPerson>'
        '<name><family>Brandt</family><given>Zoë</given></name><administrativeGenderCode code="F"/>'
        '<birthTime value="19611231"/></subjectDemographicPerson></trialSubject></subject></componentOf>'
        f'<component><series><effectiveTime><low value="{START:%Y%m%d%H%M%S}"/></effectiveTime>'
        + "".join(sequences(mv, head_ms) for head_ms in heads_ms)
        + f"<derivation><derivedSeries>{sequences(mv[:, :9], 0)}</derivedSeries></derivation>"
        "</series></component></AnnotatedECG>"
    )
    (folder / "rec.xml").write_bytes(text.encode(encoding))
    return folder / "rec.xml"
