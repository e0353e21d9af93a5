"""A DICOM waveform as `Signals`."""

import re
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

import numpy as np
import pydicom
from pydicom.dataset import Dataset

from holterui.formats.common.channels import printable
from holterui.formats.common.details import birth_date
from holterui.formats.common.limits import MAX_DICOM_BYTES, check_channel_count
from holterui.formats.common.signals import Signals
from holterui.formats.common.text import check_size
from holterui.formats.disk.files import read_head, size_of
from holterui.formats.waveforms.pieces import WaveformPiece, as_signals, compact_moment
from holterui.model.errors import InputError
from holterui.model.patient import Patient

_SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}
# The coding schemes of SCP-ECG and of ISO/IEEE 11073 number the leads alike.
_LEAD_CODE = re.compile(r"(?:5\.6\.3-9-|2:)(\d+)")
_LEADS = {1: "I", 2: "II", 61: "III", 62: "aVR", 63: "aVL", 64: "aVF"} | {n + 2: f"V{n}" for n in range(1, 8)}
_DEFLATED, _BIG_ENDIAN = b"1.2.840.10008.1.2.1.99", "1.2.840.10008.1.2.2"
_META_LENGTH_AT, _META_AT = 140, 144


def open_dicom(path: Path) -> Signals:
    check_size(path, MAX_DICOM_BYTES)
    data = read_head(path, size_of(path))
    try:
        with warnings.catch_warnings(action="ignore"):
            _check_unpacked_size(path, data)
            file = pydicom.dcmread(BytesIO(data), force=True)
            pieces, patient = list(_pieces(path, file)), _patient(file)
            stamps = [_text(file, "AcquisitionDateTime")]
            stamps += [_text(file, f"{of}Date") + _text(file, f"{of}Time") for of in ("Content", "Study")]
    except InputError:
        raise
    except Exception as error:  # pydicom reads each element when it is used, and raises a dozen types
        raise InputError(f"{path}: it is a damaged DICOM file: {printable(str(error))[:120]}") from error
    return as_signals(path, pieces, next(filter(None, map(compact_moment, stamps)), None), patient)


def _check_unpacked_size(path: Path, data: bytes) -> None:
    end = _META_AT + int.from_bytes(data[_META_LENGTH_AT:_META_AT], "little")
    if _DEFLATED in data:
        unpacker, packed, size = zlib.decompressobj(-zlib.MAX_WBITS), data[end:], 0
        while part := unpacker.decompress(packed, 1 << 20):
            packed, size = unpacker.unconsumed_tail, size + len(part)
            if size > MAX_DICOM_BYTES:
                raise InputError(f"{path}: unpacked it is too large; the limit is {MAX_DICOM_BYTES >> 20} MB")
        if unpacker.unused_data[1:]:
            raise InputError(f"{path}: it is a damaged DICOM file: more follows its packed part")


def _pieces(path: Path, file: Dataset) -> Iterator[WaveformPiece]:
    """Median beats are left out, where there is a rhythm beside them."""
    groups = list(file.get("WaveformSequence", ()))
    if not groups:
        raise InputError(f"{path}: this DICOM file holds no waveform, or is cut off before it")
    originals = [group for group in groups if _text(group, "WaveformOriginality") != "DERIVED"]
    rhythms = [
        group for group in groups if not re.search("MEDIAN|AVERAG|BEAT", _text(group, "MultiplexGroupLabel"))
    ]
    order = ">" if _text(file.file_meta, "TransferSyntaxUID") == _BIG_ENDIAN else "<"
    for group in originals or rhythms or groups:
        width, length = int(group.NumberOfWaveformChannels), int(group.NumberOfWaveformSamples)
        check_channel_count(path, width)
        if (coding := _text(group, "WaveformSampleInterpretation")) not in _SAMPLE_TYPES:
            raise InputError(f"{path}: its samples are coded as {coding[:8]!r}, which is not used for an ECG")
        sample, data = np.dtype(order + _SAMPLE_TYPES[coding]), group.WaveformData
        if len(data) < width * length * sample.itemsize or len(group.ChannelDefinitionSequence) != width:
            raise InputError(
                f"{path}: its waveform is cut off, or has not the {width} channels that it claims"
            )
        frames = np.frombuffer(data, sample, width * length).reshape(length, width)
        padding = group.get("WaveformPaddingValue")
        for counts, channel in zip(frames.T, group.ChannelDefinitionSequence, strict=True):
            name, is_lead = _name(channel)
            yield WaveformPiece(
                name,
                is_lead or _text(file, "Modality") == "ECG",
                _number(group, "MultiplexGroupTimeOffset", 0) / 1000 + _number(channel, "ChannelOffset", 0),
                float(group.SamplingFrequency),
                counts,
                _text(_first(channel, "ChannelSensitivityUnitsSequence"), "CodeValue"),
                _number(channel, "ChannelSensitivity", 1)
                * _number(channel, "ChannelSensitivityCorrectionFactor", 1),
                _number(channel, "ChannelBaseline", 0),
                int(np.frombuffer(padding, sample, 1)[0]) if padding else None,
            )


def _name(channel: Dataset) -> tuple[str, bool]:
    """And whether its code is that of a lead."""
    source = _first(channel, "ChannelSourceSequence")
    code = _LEAD_CODE.fullmatch(_text(source, "CodeValue"))
    meaning = re.sub(r"^Lead (?=\S)| \(.*\)$", "", _text(source, "CodeMeaning"))
    return _LEADS.get(int(code[1]) if code else 0) or _text(channel, "ChannelLabel") or meaning, bool(code)


def _patient(file: Dataset) -> Patient:
    family, given, middle, *_ = [*_text(file, "PatientName").partition("=")[0].split("^"), "", ""]
    return Patient(
        name=printable(f"{given} {middle} {family}"),
        id=_text(file, "PatientID"),
        born=birth_date(_text(file, "PatientBirthDate"), None),
        sex={"F": "F", "M": "M", "O": "X"}.get(_text(file, "PatientSex"), ""),
    )


def _first(item: Dataset, keyword: str) -> Dataset:
    return next(iter(item.get(keyword) or ()), Dataset())


def _text(item: Dataset, keyword: str) -> str:
    return printable(str(item.get(keyword) or ""))


def _number(item: Dataset, keyword: str, default: float) -> float:
    return float(item.get(keyword) or default)
