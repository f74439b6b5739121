// The C face of one Verilated model. build.rs defines MODEL (its class), MODEL_HZ, API (the symbol
// to export) and a macro for each instrument. The structures mirror those in model.rs.

#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#ifdef WITH_WAVEFORM
#include "verilated_vcd_c.h"
#endif

namespace {

struct AxiRequest {
  uint32_t wdata;
  uint16_t awaddr, araddr;
  uint8_t wstrb;
  bool awvalid, wvalid, bready, arvalid, rready;
};

struct AxiReply {
  uint32_t rdata;
  uint8_t bresp, rresp;
  bool awready, wready, bvalid, arready, rvalid;
};

struct RmiiPins {
  uint8_t rxd;
  bool crs_dv, rx_er;
};

struct PinsIn {
  AxiRequest axi;
  uint32_t inputs;
  RmiiPins rmii;
  bool rst_n, irig;
};

struct PinsOut {
  AxiReply axi;
  uint16_t relays;
  bool irq;
};

// Without this Verilator starts a pool of threads for each instance.
struct SingleThreadContext : VerilatedContext {
  SingleThreadContext() { threads(1); }
};

struct Instance {
  SingleThreadContext context;
  MODEL top{&context};

#ifdef WITH_WAVEFORM
  VerilatedVcdC vcd;
  uint64_t time_ps = 0;

  Instance() {
    if (const char* path = std::getenv("VIGIE_VCD")) {
      context.traceEverOn(true);
      top.trace(&vcd, 0);
      vcd.open(path);
    }
  }
#endif

  // Lets half a cycle pass.
  void settle() {
    top.eval();
#ifdef WITH_WAVEFORM
    if (vcd.isOpen()) vcd.dump(time_ps);
    time_ps += 500'000'000'000 / MODEL_HZ;
#endif
  }

  void finish() {
    top.final();
#ifdef WITH_COVERAGE
    static unsigned written = 0;  // model.rs destroys one instance at a time.
    if (const char* folder = std::getenv("VIGIE_COVERAGE_DIR")) {
      context.coveragep()->write(std::string{folder} + "/" + top.modelName() + "-" +
                                 std::to_string(getpid()) + "-" + std::to_string(written++) +
                                 ".dat");
    }
#endif
  }
};

// Verilator finds its context through a thread-local, and an instance may change threads.
Instance& enter(void* handle) {
  auto* instance = static_cast<Instance*>(handle);
  if (Verilated::threadContextp() != &instance->context) {
    Verilated::threadContextp(&instance->context);
  }
  return *instance;
}

void* create() noexcept { return new Instance; }

void destroy(void* handle) noexcept {
  enter(handle).finish();
  delete static_cast<Instance*>(handle);
}

void tick(void* handle, const PinsIn* in, PinsOut* out) noexcept {
  Instance& instance = enter(handle);
  MODEL& top = instance.top;
  top.clk_i = 0;
  top.rst_ni = in->rst_n;
  top.inputs_i = in->inputs;
  top.irig_i = in->irig;
  top.rmii_rxd_i = in->rmii.rxd & 0x3;
  top.rmii_crs_dv_i = in->rmii.crs_dv;
  top.rmii_rx_er_i = in->rmii.rx_er;
  top.s_axi_awaddr_i = in->axi.awaddr;
  top.s_axi_awvalid_i = in->axi.awvalid;
  top.s_axi_wdata_i = in->axi.wdata;
  top.s_axi_wstrb_i = in->axi.wstrb & 0xF;
  top.s_axi_wvalid_i = in->axi.wvalid;
  top.s_axi_bready_i = in->axi.bready;
  top.s_axi_araddr_i = in->axi.araddr;
  top.s_axi_arvalid_i = in->axi.arvalid;
  top.s_axi_rready_i = in->axi.rready;
  instance.settle();

  // A master sees these as they stand just before the edge.
  out->axi.awready = top.s_axi_awready_o;
  out->axi.wready = top.s_axi_wready_o;
  out->axi.bresp = top.s_axi_bresp_o;
  out->axi.bvalid = top.s_axi_bvalid_o;
  out->axi.arready = top.s_axi_arready_o;
  out->axi.rdata = top.s_axi_rdata_o;
  out->axi.rresp = top.s_axi_rresp_o;
  out->axi.rvalid = top.s_axi_rvalid_o;

  top.clk_i = 1;
  instance.settle();
  out->relays = top.relays_o;
  out->irq = top.irq_o;
}

}  // namespace

struct Api {
  void* (*create)();
  void (*destroy)(void*);
  void (*tick)(void*, const PinsIn*, PinsOut*);
};

extern "C" const Api API = {create, destroy, tick};
