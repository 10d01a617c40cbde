"""The FPGA builds of scripts/synth."""
