package dev.plait.secure;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import javax.security.auth.x500.X500Principal;

/** The least X.509 certificate that can carry a key through TLS. Java has no call to write one. */
final class SelfSigned {
  private static final int INTEGER = 0x02;
  private static final int BIT_STRING = 0x03;
  private static final int OBJECT_ID = 0x06;
  private static final int UTC_TIME = 0x17;
  private static final int GENERALIZED_TIME = 0x18;
  private static final int SEQUENCE = 0x30;
  private static final int VERSION = 0xA0;
  private static final String ECDSA_WITH_SHA256 = "2a8648ce3d040302";

  private SelfSigned() {}

  static X509Certificate certificateFor(KeyPair keys) throws GeneralSecurityException {
    // RFC 8446 demands version 3, which is written as 2.
    byte[] version = der(VERSION, der(INTEGER, new byte[] {2}));
    byte[] serial = der(INTEGER, new byte[] {1});
    byte[] algorithm = der(SEQUENCE, der(OBJECT_ID, HexFormat.of().parseHex(ECDSA_WITH_SHA256)));
    byte[] name = new X500Principal("CN=plait").getEncoded();
    byte[] validity =
        der(
            SEQUENCE,
            der(UTC_TIME, "700101000000Z".getBytes(US_ASCII)),
            der(GENERALIZED_TIME, "99991231235959Z".getBytes(US_ASCII)));
    byte[] key = keys.getPublic().getEncoded();
    byte[] body = der(SEQUENCE, version, serial, algorithm, name, validity, name, key);
    byte[] signature = der(BIT_STRING, new byte[] {0}, P256.sign(keys.getPrivate(), body));
    byte[] certificate = der(SEQUENCE, body, algorithm, signature);
    return (X509Certificate)
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(certificate));
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = 0;
    for (byte[] part : parts) {
      length += part.length;
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 0xFF) {
      out.write(0x82);
      out.write(length >> 8);
    } else if (length > 0x7F) {
      out.write(0x81);
    }
    out.write(length);
    for (byte[] part : parts) {
      out.writeBytes(part);
    }
    return out.toByteArray();
  }
}
