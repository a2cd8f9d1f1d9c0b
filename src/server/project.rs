//! A program as clients send it.

use base64::prelude::{BASE64_STANDARD, Engine};
use bgl_engine::internal::input::sandbox;
use serde::{Deserialize, Serialize};

use super::reply::Reply;

/// A program, with its data and the choices for running it. It is also what is stored.
#[derive(Clone, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a program, as an object with `source` or `files`")]
pub(super) struct Project {
    /// Short for one file.
    #[serde(default, skip_serializing)]
    source: Option<String>,
    #[serde(default)]
    pub files: Vec<File>,
    #[serde(default)]
    pub data: Vec<File>,
    /// The facts whose rows are left out of the data files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub withdrawn: Vec<String>,
    #[serde(default)]
    pub flows: Vec<String>,
    #[serde(default)]
    pub options: Choices,
}

#[derive(Clone, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a file, as an object with `name` and `text`")]
pub(super) struct File {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
}

/// What is null is as the server was started with.
#[derive(Clone, Default, Deserialize, Serialize, PartialEq)]
#[serde(default, deny_unknown_fields, expecting = "an object of options")]
pub(super) struct Choices {
    pub given: Vec<String>,
    pub samples: Option<u64>,
    pub precision: Option<f64>,
    pub seed: Option<u64>,
    pub interval: Option<f64>,
    pub advise: Option<bool>,
    pub independent: Option<bool>,
    pub now: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub most_likely: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maximize: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub such_that: Vec<String>,
    /// The name of a data file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub examples: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smoothing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approximate: Option<bool>,
}

impl Project {
    /// With any `source` among its files, unless those make no sense.
    pub fn checked(mut self) -> Result<Self, Reply> {
        self.files.splice(..0, self.source.take().map(|text| File::new("program.bg".to_owned(), text)));
        if self.files.is_empty() {
            return Err(Reply::malformed("a program needs `source` or `files`"));
        }
        for files in [&self.files, &self.data] {
            let mut paths = std::collections::BTreeSet::new();
            for File { name, text, base64 } in files {
                let path =
                    sandbox::within(name.as_ref()).filter(|path| path.file_name().is_some() && name != "-");
                let fault = match path {
                    None => "needs a relative path as its name",
                    Some(path) if paths.replace(path.clone()).is_some() => "is there twice",
                    Some(_) if text.is_some() == base64.is_some() => "needs either `text` or `base64`",
                    Some(_) => continue,
                };
                return Err(Reply::malformed(format!("the file {name:?} {fault}")));
            }
        }
        Ok(self)
    }

    pub fn with_files(&self, files: Vec<File>) -> Self {
        Project { files, ..self.clone() }
    }
}

impl File {
    pub fn new(name: String, text: String) -> Self {
        File { name, text: Some(text), base64: None }
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Reply> {
        let Some(base64) = &self.base64 else {
            return Ok(self.text.clone().unwrap_or_default().into_bytes());
        };
        let unwrapped: Vec<u8> = base64.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        BASE64_STANDARD
            .decode(unwrapped)
            .map_err(|error| Reply::malformed(format!("the file {:?} is not base64: {error}", self.name)))
    }

    /// What a file of the program says.
    pub fn source(&self) -> Result<String, Reply> {
        String::from_utf8(self.bytes()?)
            .map_err(|error| Reply::malformed(format!("the file {:?} is not UTF-8: {error}", self.name)))
    }
}
