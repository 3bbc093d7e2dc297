//! A survey's bytes, within its round's terms.

use super::layout::MOST_SLOTS;
use super::question::{Kind, Question};
use super::{Declared, Protection, Statistic, Survey};
use crate::market::attribute::{Attribute, read_number, write_number};
use crate::market::limits::{MOST_ATTRIBUTES, MOST_TEXT_BYTES};
use crate::primitives::codec::{Reader, Writer};
use crate::{Error, Result};

const UNKNOWN: Error = Error::Malformed("its survey has a part that is unknown to this software");

fn write_texts<'a>(out: &'a mut Writer, texts: &[String]) -> &'a mut Writer {
    out.list(texts, |out, text| _ = out.blob(text.as_bytes()))
}

fn read_texts(input: &mut Reader) -> Result<Vec<String>> {
    input.list(MOST_ATTRIBUTES, |input| input.text(MOST_TEXT_BYTES))
}

fn write_question(out: &mut Writer, Question { name, text, optional, kind }: &Question) {
    out.blob(text.as_bytes()).u8((*optional).into());
    match kind {
        Kind::Number { scale, bins } => {
            scale.write(out.u8(1));
            out.list(bins, write_number)
        }
        Kind::Choice { options, scores } => {
            write_texts(out.u8(2).blob(name.as_bytes()), options).list(scores, write_number)
        }
        Kind::Multiple { options, most } => {
            write_texts(out.u8(3).blob(name.as_bytes()), options).u32(*most)
        }
    };
}

fn read_question(input: &mut Reader) -> Result<Question> {
    let (text, optional) = (input.text(MOST_TEXT_BYTES)?, input.flag()?);
    let numbers = |input: &mut Reader| input.list(MOST_ATTRIBUTES, read_number);
    let (name, kind) = match input.u8()? {
        1 => {
            let scale = Attribute::read(input)?;
            (scale.name.clone(), Kind::Number { scale, bins: numbers(input)? })
        }
        2 => (
            input.text(MOST_TEXT_BYTES)?,
            Kind::Choice { options: read_texts(input)?, scores: numbers(input)? },
        ),
        3 => (
            input.text(MOST_TEXT_BYTES)?,
            Kind::Multiple { options: read_texts(input)?, most: input.u32()? },
        ),
        _ => return Err(UNKNOWN),
    };
    Ok(Question { name, text, optional, kind })
}

fn read_result(input: &mut Reader) -> Result<Declared> {
    let kind = match input.u8()? {
        1 => Statistic::Counts,
        2 => Statistic::Mean,
        3 => Statistic::Moments,
        _ => return Err(UNKNOWN),
    };
    Ok(Declared { kind, questions: read_texts(input)?, by: read_texts(input)? })
}

impl Survey {
    pub(in crate::market) fn write(&self, out: &mut Writer) {
        out.list(&self.questions, write_question).list(&self.results, |out, result| {
            write_texts(write_texts(out.u8(result.kind as u8), &result.questions), &result.by);
        });
        match &self.protection {
            Protection::Withholding { least_group, allow_overlap } => {
                out.u8(1).u32(*least_group).u8((*allow_overlap).into())
            }
            Protection::Noise { sigmas } => {
                out.u8(2).list(sigmas, |out, sigma| _ = out.u64(*sigma))
            }
        };
    }

    pub(in crate::market) fn read(input: &mut Reader) -> Result<Self> {
        let questions = input.list(MOST_ATTRIBUTES, read_question)?;
        let results = input.list(MOST_ATTRIBUTES, read_result)?;
        let protection = match input.u8()? {
            1 => {
                Protection::Withholding { least_group: input.u32()?, allow_overlap: input.flag()? }
            }
            2 => Protection::Noise { sigmas: input.list(MOST_SLOTS as usize, Reader::u64)? },
            _ => return Err(UNKNOWN),
        };
        Ok(Self { questions, results, protection })
    }
}
