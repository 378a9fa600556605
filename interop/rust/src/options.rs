//! The command line.

use crate::Result;

/// Leaves room for the idle scenario.
const BENCH_STREAM_LIMIT: usize = 32_768;

pub struct Options {
    pub command: String,
    pub listen: Option<String>,
    pub connect: Option<String>,
    pub threads: usize,
    pub max_frame: Option<usize>,
    pub max_streams: Option<usize>,
    pub buffer: Option<usize>,
    pub scenario: Option<String>,
    pub seconds: f64,
    pub warmup: Option<f64>,
    pub json: bool,
}

impl Options {
    pub fn parse() -> Result<Self> {
        let mut args = pico_args::Arguments::from_env();
        let mut words = Vec::new();
        while let Some(word) = args.subcommand()? {
            words.push(word);
        }
        let command = words.join(" ");
        let protocol: Option<String> = args.opt_value_from_str("--protocol")?;
        if let Some(other) = protocol.filter(|name| name != "yamux") {
            return Err(format!("unknown protocol {other:?}: this peer speaks yamux").into());
        }
        let stream_limit = command.starts_with("bench").then_some(BENCH_STREAM_LIMIT);
        let options = Self {
            command,
            listen: args.opt_value_from_str("--listen")?,
            connect: args.opt_value_from_str("--connect")?,
            threads: args.opt_value_from_str("--threads")?.unwrap_or(1),
            max_frame: args.opt_value_from_str("--max-frame")?,
            max_streams: args.opt_value_from_str("--max-streams")?.or(stream_limit),
            buffer: args.opt_value_from_str("--buffer")?,
            scenario: args.opt_value_from_str("--scenario")?,
            seconds: args.opt_value_from_str("--seconds")?.unwrap_or(4.0),
            warmup: args.opt_value_from_str("--warmup")?,
            json: args.contains("--json"),
        };
        match args.finish().first() {
            Some(unknown) => Err(format!("unknown argument {unknown:?}").into()),
            None => Ok(options),
        }
    }
}
