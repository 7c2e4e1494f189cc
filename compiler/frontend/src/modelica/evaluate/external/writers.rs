//! The Buildings library's writers of CSV, tables and JSON, and its plotters.

use cutset_flat::{ExprId, FileAction, FileId, FileLayout, Format, MessagePart};

use super::written::declare;
use super::{Call, Implementation};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "fileWriterInit" => open_table,
        "writeLine" => |call| {
            let is_row = call.constant(2)? == 0.0;
            append(call, if is_row { FileAction::EndRow } else { FileAction::Append })
        },
        "jsonWriterInit" => open_json,
        "writeJson" => write_json,
        "cacheVals" => |call| match call.object::<Json>(0)?.is_written_at_end {
            true => call.only_if(ExprId::TERMINAL, write_json),
            false => Ok(()),
        },
        "plotInit" => open_plot,
        "plotSendString" => |call| append(call, FileAction::Append),
        "plotSendTerminalString" => |call| append(call, FileAction::AppendToTail),
        "plotSendReal" => plot_row,
        _ => return None,
    })
}

struct Json {
    file: FileId,
    keys: Vec<String>,
    is_written_at_end: bool,
}

fn open_table(call: &mut Call) -> Result<()> {
    let (columns, has_heading) = (call.constant(2)? as usize, call.constant(3)? != 0.0);
    let file = declare(call, 1, if has_heading { FileLayout::Table { columns } } else { FileLayout::Text })?;
    call.return_object(file);
    Ok(())
}

fn append(call: &mut Call, action: FileAction) -> Result<()> {
    let (file, text) = (*call.object::<FileId>(0)?, call.message(1)?);
    call.write(file, action, text)
}

fn open_json(call: &mut Call) -> Result<()> {
    let (is_written_at_end, keys) = (call.constant(2)? != 0.0, call.texts(4)?);
    let file = declare(call, 1, FileLayout::Text)?;
    call.return_object(Json { file, keys, is_written_at_end });
    Ok(())
}

fn write_json(call: &mut Call) -> Result<()> {
    let (json, values) = (call.object::<Json>(0)?, call.numbers(1)?);
    if values.len() != json.keys.len() {
        return Err(call.error(format!("there are {} values for {} keys", values.len(), json.keys.len())));
    }
    let (mut parts, format) = (vec![MessagePart::Text("{".into())], Format::parse(".10e").unwrap_or_default());
    for (position, (key, value)) in json.keys.iter().zip(values).enumerate() {
        let (comma, key) = (if position > 0 { "," } else { "" }, serde_json::Value::from(key.as_str()));
        parts.extend([MessagePart::Text(format!("{comma}\n  {key} : ")), MessagePart::Formatted(value, format)]);
    }
    parts.push(MessagePart::Text("\n}\n".into()));
    call.write(json.file, FileAction::Append, parts)
}

fn open_plot(call: &mut Call) -> Result<()> {
    let layout = FileLayout::Plot { name: call.text(1)?, columns: call.constant(2)? as usize };
    let file = declare(call, 0, layout)?;
    call.return_object(file);
    Ok(())
}

fn plot_row(call: &mut Call) -> Result<()> {
    let (file, values) = (*call.object::<FileId>(0)?, call.numbers(1)?);
    if !matches!(call.model().files[file].layout, FileLayout::Plot { columns, .. } if columns == values.len()) {
        return Err(call.error(format!("this plot does not have {} columns", values.len())));
    }
    call.write(file, FileAction::PlotRow, values.into_iter().map(MessagePart::Value).collect())
}
