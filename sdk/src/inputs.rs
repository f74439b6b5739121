//! The contact inputs: their filters and their levels. Changes arrive in the [ring](crate::ring).

use embedded_hal::digital;

use crate::access::Live;
use crate::bus::Bus;
use crate::ring::Ring;
use crate::{Error, Input, InputSet};

/// An input's filters. The default, which is also the state after reset, filters nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InputSettings {
    /// How long a new level must hold. The record still carries the time of the first edge.
    pub debounce_ms: u16,
    /// `None` reports every change.
    pub chatter: Option<Chatter>,
}

/// When an input's changes are suppressed.
///
/// A debounced change opens a window. The change that takes the window's count past the limit
/// starts chatter, and chatter ends once a window's length has passed without a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chatter {
    /// How many changes a window may hold.
    pub limit: u8,
    /// The window's length.
    pub window_ms: u16,
}

/// The inputs' driver, from [`Fabric::inputs`](crate::Fabric::inputs).
pub struct Inputs<'a, B>(pub(crate) &'a Live<B>);

impl<'a, B: Bus> Inputs<'a, B> {
    /// Sets an input's filters. Timers that are running carry on against the new values.
    pub fn configure(&self, input: Input, settings: InputSettings) -> Result<(), Error<B::Error>> {
        let inputs = self.0.map().inputs();
        inputs.debounce()[input.index()].try_write(|word| word.set_ms(settings.debounce_ms))?;
        inputs.chatter()[input.index()].try_write(|word| {
            if let Some(chatter) = settings.chatter {
                word.set_enabled(true);
                word.set_limit(chatter.limit);
                word.set_window_ms(chatter.window_ms);
            }
        })
    }

    /// Reads an input's filters back.
    pub fn settings(&self, input: Input) -> Result<InputSettings, Error<B::Error>> {
        let inputs = self.0.map().inputs();
        let chatter = inputs.chatter()[input.index()].try_read()?;
        Ok(InputSettings {
            debounce_ms: inputs.debounce()[input.index()].try_read()?.ms(),
            chatter: chatter
                .enabled()
                .then(|| Chatter { limit: chatter.limit(), window_ms: chatter.window_ms() }),
        })
    }

    /// The inputs that are high, after debouncing. A chattering input keeps the level that it had
    /// when the chatter started.
    pub fn levels(&self) -> Result<InputSet, Error<B::Error>> {
        Ok(Ring(self.0).snapshot()?.levels)
    }

    /// One input as an `embedded-hal` pin.
    pub fn pin(&self, input: Input) -> InputPin<'a, B> {
        InputPin { inputs: Inputs(self.0), input }
    }
}

/// An input's level, as [`Inputs::levels`] gives it.
pub struct InputPin<'a, B> {
    inputs: Inputs<'a, B>,
    input: Input,
}

impl<B: Bus> digital::ErrorType for InputPin<'_, B> {
    type Error = Error<B::Error>;
}

impl<B: Bus> digital::InputPin for InputPin<'_, B> {
    fn is_high(&mut self) -> Result<bool, Self::Error> {
        Ok(self.inputs.levels()?.contains(self.input))
    }

    fn is_low(&mut self) -> Result<bool, Self::Error> {
        self.is_high().map(|high| !high)
    }
}
