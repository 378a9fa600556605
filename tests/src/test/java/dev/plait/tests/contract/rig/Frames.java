package dev.plait.tests.contract.rig;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.YAMUX;

import dev.plait.config.Protocol;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.ScriptedPeer;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.ByteChannel;
import java.util.ArrayList;
import java.util.List;

/** The frames that all dialects have, so that one script serves them all. */
public record Frames(Protocol protocol) {
  public ScriptedPeer<? extends RawFrame> peer(ByteChannel channel) {
    return protocol == YAMUX ? ScriptedPeer.yamux(channel) : ScriptedPeer.smux(channel);
  }

  public int version() {
    return protocol == YAMUX ? 0 : protocol == SMUX1 ? 1 : 2;
  }

  /** As error messages call the dialect. */
  public String name() {
    return protocol == YAMUX ? "yamux" : "smux " + version();
  }

  public RawFrame open(long id) {
    return protocol == YAMUX
        ? YamuxFrame.windowUpdate(id, YamuxFrame.SYN, 0)
        : SmuxFrame.syn(version(), id);
  }

  public RawFrame data(long id, byte[] payload) {
    return protocol == YAMUX
        ? YamuxFrame.data(id, 0, payload)
        : SmuxFrame.push(version(), id, payload);
  }

  public RawFrame fin(long id) {
    return protocol == YAMUX
        ? YamuxFrame.windowUpdate(id, YamuxFrame.FIN, 0)
        : SmuxFrame.fin(version(), id);
  }

  public RawFrame keepAlive() {
    return protocol == YAMUX ? YamuxFrame.ping(YamuxFrame.SYN, 7) : SmuxFrame.nop(version());
  }

  public static boolean isKeepAlive(RawFrame frame) {
    return frame instanceof YamuxFrame yamux
        ? yamux.type() == YamuxFrame.PING && yamux.has(YamuxFrame.SYN)
        : ((SmuxFrame) frame).command() == SmuxFrame.NOP;
  }

  public static RawFrame answerTo(RawFrame ping) {
    return YamuxFrame.ping(YamuxFrame.ACK, ((YamuxFrame) ping).length());
  }

  /** Receives up to the end of a blocking connection, and answers pings as a real peer would. */
  public static List<RawFrame> receiveAnswering(ScriptedPeer<?> peer) throws IOException {
    List<RawFrame> frames = new ArrayList<>();
    try {
      while (true) {
        RawFrame frame = peer.receive();
        frames.add(frame);
        if (frame instanceof YamuxFrame && isKeepAlive(frame)) {
          peer.send(answerTo(frame));
        }
      }
    } catch (EOFException end) {
      return frames;
    }
  }

  public static boolean isData(RawFrame frame) {
    return frame instanceof YamuxFrame yamux
        ? yamux.type() == YamuxFrame.DATA
        : ((SmuxFrame) frame).command() == SmuxFrame.PSH;
  }

  public static boolean isFin(RawFrame frame) {
    return frame instanceof YamuxFrame yamux
        ? yamux.has(YamuxFrame.FIN)
        : ((SmuxFrame) frame).command() == SmuxFrame.FIN;
  }

  public static byte[] encode(RawFrame... frames) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    for (RawFrame frame : frames) {
      all.writeBytes(frame.encode());
    }
    return all.toByteArray();
  }
}
