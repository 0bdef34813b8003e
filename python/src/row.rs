//! Makes dicts of rows that all have the same keys.
//!
//! Making, hashing and freeing the keys for each record shows in a thumbnail's time, and in the
//! memory of a list of records. So each row starts as a copy of a blank one.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use pythonize::{PythonizeError as Error, pythonize};
use serde::ser::{self, Impossible, Serialize, SerializeStruct, Serializer};

pub struct Blank {
    keys: Vec<Py<PyString>>,
    /// With `None` for each key.
    dict: Py<PyDict>,
}

impl Blank {
    pub fn new<'a>(py: Python<'_>, names: impl Iterator<Item = &'a str>) -> PyResult<Self> {
        let keys: Vec<_> = names.map(|name| PyString::new(py, name).unbind()).collect();
        let dict = PyDict::new(py);
        keys.iter().try_for_each(|key| dict.set_item(key, py.None()))?;
        Ok(Self { keys, dict: dict.unbind() })
    }

    /// `row` is a struct whose fields are the keys, in their order.
    pub fn filled<'py>(
        &self,
        py: Python<'py>,
        row: &impl Serialize,
    ) -> PyResult<Bound<'py, PyDict>> {
        let dict = self.dict.bind(py).copy()?;
        row.serialize(Filler { dict: &dict, keys: self.keys.iter() })?;
        Ok(dict)
    }
}

struct Filler<'a, 'py> {
    dict: &'a Bound<'py, PyDict>,
    keys: std::slice::Iter<'a, Py<PyString>>,
}

impl SerializeStruct for Filler<'_, '_> {
    type Ok = ();
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, _: &str, value: &T) -> Result<(), Error> {
        let value = pythonize(self.dict.py(), value)?;
        match self.keys.next() {
            Some(key) if !value.is_none() => Ok(self.dict.set_item(key, value)?),
            _ => Ok(()),
        }
    }

    fn end(self) -> Result<(), Error> {
        Ok(())
    }
}

/// The methods for whatever is no struct.
macro_rules! refused {
    ($($method:ident $(<$value:ident>)? ($($unused:ty),*) -> $result:ty,)+) => {
        $(fn $method $(<$value: ?Sized>)? (self $(, _: $unused)*) -> Result<$result, Error> {
            Err(ser::Error::custom("a row has to be a struct"))
        })+
    };
}

type Never = Impossible<(), Error>;

impl Serializer for Filler<'_, '_> {
    type Ok = ();
    type Error = Error;
    type SerializeStruct = Self;
    type SerializeSeq = Never;
    type SerializeMap = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeStructVariant = Never;

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, Error> {
        Ok(self)
    }

    refused! {
        serialize_i8(i8) -> (), serialize_i16(i16) -> (), serialize_i32(i32) -> (),
        serialize_u8(u8) -> (), serialize_u16(u16) -> (), serialize_u32(u32) -> (),
        serialize_i64(i64) -> (), serialize_u64(u64) -> (), serialize_bool(bool) -> (),
        serialize_f32(f32) -> (), serialize_f64(f64) -> (), serialize_char(char) -> (),
        serialize_str(&str) -> (), serialize_bytes(&[u8]) -> (),
        serialize_none() -> (), serialize_some<T>(&T) -> (),
        serialize_unit() -> (), serialize_unit_struct(&str) -> (),
        serialize_unit_variant(&str, u32, &str) -> (),
        serialize_newtype_struct<T>(&str, &T) -> (),
        serialize_newtype_variant<T>(&str, u32, &str, &T) -> (),
        serialize_seq(Option<usize>) -> Never, serialize_map(Option<usize>) -> Never,
        serialize_tuple(usize) -> Never, serialize_tuple_struct(&str, usize) -> Never,
        serialize_tuple_variant(&str, u32, &str, usize) -> Never,
        serialize_struct_variant(&str, u32, &str, usize) -> Never,
    }
}
