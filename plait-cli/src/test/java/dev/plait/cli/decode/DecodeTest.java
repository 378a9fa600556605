package dev.plait.cli.decode;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.Cli;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DecodeTest {
  /** Its payload looks like hex in a dump's text column, repeats, and has an odd length. */
  private static final byte[] CAPTURE =
      HexFormat.of()
          .parseHex(
              "000100010000000100000000"
                  + "00000000000000010000005f"
                  + HexFormat.of().formatHex("cafe 01 |ab|\n\033\377".getBytes(ISO_8859_1))
                  + "7a".repeat(80)
                  + "000100040000000100000000"
                  + "0000000000000003000000026162");

  private static final String FRAMES =
      """
          offset  yamux frame
               0  stream 1 SYN
              12  stream 1 data 95  "cafe 01 |ab|\\n\\x1b\\xffzzzzzzzzzzzzzzzzz"...
             119  stream 1 FIN
             131  stream 3 data 2  "ab"
      4 frames, 145 bytes
      """;

  @TempDir Path folder;

  @Test
  void printsRawFramesWithEscapedPayload() throws IOException {
    assertThat(decode(CAPTURE)).isEqualTo(new Cli(0, FRAMES, ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "xxd",
        "xxd-p",
        "xxd-g1-u",
        "xxd-i",
        "hexdump",
        "hexdump-C",
        "od",
        "od-x",
        "od-b",
        "od-tx1",
        "od-Ax-tx1z",
        "od-Ad-tx1",
        "od-An-v-tx1",
        "wireshark-hex-dump",
        "wireshark-follow",
        "wireshark-c-arrays",
        "netty"
      })
  void readsTheDumpsOfCommonTools(String tool) throws IOException {
    try (InputStream dump = DecodeTest.class.getResourceAsStream(tool + ".txt")) {
      assertThat(Capture.open(dump).readAllBytes()).isEqualTo(CAPTURE);
    }
  }

  static Stream<String> spellings() {
    return Stream.of(
        HexFormat.of().formatHex(CAPTURE),
        HexFormat.of().formatHex(CAPTURE).replaceAll(".{75}", "$0\n"),
        HexFormat.of().formatHex(CAPTURE).replaceAll(".{8}", "$0 "),
        HexFormat.of().formatHex(CAPTURE).replaceAll(".{4}", "$0 "),
        HexFormat.ofDelimiter(" ").formatHex(CAPTURE),
        HexFormat.ofDelimiter("\u00a0").formatHex(CAPTURE),
        HexFormat.ofDelimiter(":").formatHex(CAPTURE),
        HexFormat.ofDelimiter("-").withUpperCase().formatHex(CAPTURE),
        HexFormat.ofDelimiter(", ").withPrefix("0x").formatHex(CAPTURE).replace("0x0", "0x"),
        "# a note\n\"" + HexFormat.of().withPrefix("\\x").formatHex(CAPTURE) + "\" \\\n");
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void readsHexAsPeopleWriteIt(String hex) throws IOException {
    assertThat(decode(hex.getBytes(UTF_8))).isEqualTo(new Cli(0, FRAMES, ""));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsTextAsWindowsSavesIt(String encoding) throws IOException {
    String hex = HexFormat.ofDelimiter("\r\n").formatHex(CAPTURE);
    for (String mark : new String[] {"", "\ufeff"}) {
      assertThat(decode((mark + hex).getBytes(Charset.forName(encoding))).out()).isEqualTo(FRAMES);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "01 00 0000 03000000, smux1, stream 3 SYN",
    "02 04 0800 03000000 05000000 00000100, smux2, stream 3 consumed 5 window 65536"
  })
  void guessesTheDialect(String hex, String protocol, String frame) throws IOException {
    assertThat(decode(hex.getBytes(UTF_8)).out()).contains(protocol + " frame", frame);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          000100010000000100000000 000900000000000100000000 | frame 2 at offset 12 (0xc), which starts 00 09
          000100010000000100000000 07                       | the framing was lost
          000100010000000100000000 0001                     | ends inside its header
          0000000000000001ffffffff 6162                     | after 2 of 4294967295 payload bytes
          16 03 01 02 00                                    | this is TLS
          d4 c3 b2 a1                                       | no yamux or smux frame starts with d4
          00 01 0g                                          | line 1: '0g' is not hex
          0, 1, 0, 1                                        | odd number of digits
          00010                                             | odd number of digits
          \\x00\\x01abcd                                    | is not hex
          00 01~*~00 01                                     | line 2: '*' hides repeated lines
          00000000: 0001 0001  ....~00000008: 0000  ..      | line 2: offset 00000008 does not follow
          00000000: 0001 00g1 0000  ......                  | is neither hex nor
          char peer0_0[] = { 0x00 };~char peer1_0[] = {     | the other direction
          ~~                                                | the capture is empty
          """)
  void pointsAtWhatIsWrong(String text, String message) throws IOException {
    Cli run = decode(text.replace('~', '\n').getBytes(UTF_8));
    assertThat(run.err()).contains(message).hasLineCount(1);
    assertThat(run.exitCode()).isOne();
  }

  @Test
  void showsTheFramesBeforeABadOne() throws IOException {
    assertThat(decode("000100010000000100000000 ff".getBytes(UTF_8)).out())
        .contains("stream 1 SYN");
  }

  @Test
  void explainsAPacketCaptureAndAMissingFile() throws IOException {
    assertThat(decode(HexFormat.of().parseHex("d4c3b2a102000400")).err()).contains("Follow TCP");
    assertThat(Cli.run("decode", folder.resolve("none").toString()).err()).contains("cannot read");
  }

  private Cli decode(byte[] content) throws IOException {
    return Cli.run("decode", Files.write(folder.resolve("capture"), content).toString());
  }
}
