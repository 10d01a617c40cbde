//! From a description to a registry of tests.

use std::marker::PhantomData;
use std::process::ExitCode;
use std::sync::Arc;

use xspi_bus::Port;
use xspi_flash::Part;
use xspi_regress::{Registry, Result, Run, Test};

use crate::catalog::{Entry, TESTS};
use crate::generate::Generator;
use crate::layout::{Layout, SMALLEST};
use crate::operation::Operation;
use crate::testbench::Start;
use crate::validate::{bus_port, validate};
use crate::{Controller, DescriptionError, Design, Mode, Testbench, plan};

/// A controller that has passed its checks. It has at least one mode, and its flight times rise.
pub(crate) struct Description {
    pub controller: Controller,
    /// The window's bus port, with its index.
    port: (usize, Port),
}

impl Description {
    pub fn layout(&self, part: &Part) -> Layout {
        Layout::new(&self.controller.window, self.port.0, &self.port.1, part)
    }
}

/// The ready-made tests of one controller, and any of your own.
pub struct Suite<D> {
    description: Arc<Description>,
    registry: Registry,
    design: PhantomData<fn() -> D>,
}

impl<D: Design> Suite<D> {
    /// Checks the description against the design and the parts, and makes the tests. `program`
    /// starts the commands that repeat a run, as `cargo run --` does.
    pub fn new(
        program: impl Into<String>,
        mut controller: Controller,
    ) -> Result<Self, DescriptionError> {
        let presets = validate::<D>(&controller)?;
        if controller.modes.is_empty() {
            controller.modes.push(Mode::new(""));
        }
        controller.flights.sort();
        controller.flights.dedup();

        let mut registry = Registry::new(program);
        registry.verilator(D::VERILATOR_VERSION).rtl_hash(D::RTL_HASH);
        registry.nominal_clock(controller.clock).flights(&controller.flights);
        controller.parts.iter().fold(&mut registry, Registry::default_part);
        presets.into_iter().fold(&mut registry, Registry::default_preset);
        notes(&controller).into_iter().fold(&mut registry, Registry::note);

        let index = bus_port::<D>(controller.window.port.as_deref()).unwrap_or_default();
        let description = Arc::new(Description { controller, port: (index, D::PORTS[index]) });
        plan::points(&description).fold(&mut registry, Registry::point);
        let mut suite = Self { description, registry, design: PhantomData };
        for mode in 0..suite.description.controller.modes.len() {
            TESTS.iter().for_each(|entry| suite.add_entry(entry, mode));
            let description = "What --image has put into the window reads back.";
            let test = suite.on_bench("image", description, mode, Arc::new(Testbench::read_image));
            suite.registry.add(test.needs_image());
        }
        Ok(suite)
    }

    /// Adds a test of your own to the suites `smoke` and `nightly`. It runs once in each mode, on a
    /// bench that has been powered up, booted and set up.
    pub fn test(
        &mut self,
        name: &str,
        description: &str,
        body: impl Fn(&mut Testbench<D>) -> Result<()> + Send + Sync + 'static,
    ) -> &mut Self {
        let body: Body<D> = Arc::new(body);
        for mode in 0..self.description.controller.modes.len() {
            let test = self.on_bench(name, description, mode, Arc::clone(&body));
            self.registry.add(test);
        }
        self
    }

    /// The tests and their plan, for a command line of your own or for `cargo test`.
    pub fn into_registry(self) -> Registry {
        self.registry
    }

    /// The whole `main` function: the commands of [`xspi_regress::main`].
    pub fn main(self) -> ExitCode {
        xspi_regress::main(self.registry)
    }

    fn on_bench(&self, name: &str, description: &str, mode: usize, body: Body<D>) -> Test {
        self.in_mode(name, description, mode, move |run, description| {
            Testbench::execute(run, description, mode, Start::BySeed, &*body)
        })
    }

    fn add_entry(&mut self, entry: &'static Entry, mode: usize) {
        let mut test =
            self.in_mode(entry.name, entry.description, mode, move |run, description| {
                let operations = operations(run, description, entry)?;
                Testbench::<D>::execute(run, description, mode, entry.start, &|bench| {
                    operations.iter().try_for_each(|operation| operation.execute(bench))
                })
            });
        for need in entry.needs {
            let description = Arc::clone(&self.description);
            test = test.needs(need.what, move |part| {
                let controller = &description.controller;
                let mode = &controller.modes[mode];
                !mode.is_for(part) || (need.is_met)(controller, mode, &description.layout(part))
            });
        }
        self.registry.add(test.suites(entry.suites));
    }

    fn in_mode(
        &self,
        name: &str,
        description: &str,
        mode: usize,
        body: impl Fn(&Run, &Arc<Description>) -> Result<()> + Send + Sync + 'static,
    ) -> Test {
        let mode = self.description.controller.modes[mode].clone();
        let [for_body, for_need] = [(); 2].map(|()| Arc::clone(&self.description));
        Test::new(plan::test_name(name, &mode), description, move |run| body(run, &for_body))
            .on(move |part| mode.is_for(part))
            .needs("a part that reaches into the window", move |part| {
                for_need.layout(part).size >= SMALLEST
            })
    }
}

type Body<D> = Arc<dyn Fn(&mut Testbench<D>) -> Result<()> + Send + Sync>;

fn operations(run: &Run, description: &Description, entry: &Entry) -> Result<Vec<Operation>> {
    let (controller, layout) = (&description.controller, &description.layout(run.part()));
    run.operations(|rng| {
        let (flights, may_reset) = (&controller.flights, controller.resets_alone);
        let mut generator = Generator { rng, layout, flights, may_reset, list: Vec::new() };
        (entry.generate)(&mut generator);
        generator.list
    })
}

/// What a pass rests on.
fn notes(controller: &Controller) -> Vec<String> {
    let mut notes = Vec::new();
    if !controller.waits_for_power_up {
        let note =
            "the board is assumed to hold the controller in reset for the flash's power-up time";
        notes.push(note.to_owned());
    }
    if controller.resets_alone {
        let note = "the length and timing of a frame that a reset cuts off are waived";
        notes.push(note.to_owned());
    }
    let modes = controller.modes.iter().map(|mode| (mode.name.as_str(), &mode.waivers));
    for (mode, waivers) in [("", &controller.waivers)].into_iter().chain(modes) {
        let mode = if mode.is_empty() { String::new() } else { format!(" in mode {mode}") };
        for waiver in waivers {
            let text = waiver.containing.as_ref();
            let text = text.map_or(String::new(), |text| format!(" with '{text}'"));
            notes.push(format!("{}{text} is waived{mode}: {}", waiver.rule, waiver.reason.trim()));
        }
    }
    notes
}
