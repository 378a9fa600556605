package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"math/big"
	"net"
	"os"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

const (
	stretchRounds    = 600_000
	seedSize         = 40
	handshakeTimeout = 10 * time.Second
)

func readPassword(path string) (string, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), raw)
	if err != nil {
		return "", fmt.Errorf("%s is not text: %w", path, err)
	}
	password := norm.NFC.String(strings.Trim(string(text), "\r\n"))
	if password == "" {
		return "", fmt.Errorf("%s holds no password", path)
	}
	return password, nil
}

func deriveKeys(o options) (map[role]*ecdsa.PrivateKey, error) {
	password, err := readPassword(o.secretFile)
	if err != nil {
		return nil, err
	}
	master, err := pbkdf2.Key(sha256.New, password, []byte("plait/v1/"+norm.NFC.String(o.realm)), stretchRounds, 32)
	if err != nil {
		return nil, err
	}
	keys := map[role]*ecdsa.PrivateKey{}
	for r, info := range map[role]string{client: "plait/v1 client", server: "plait/v1 server"} {
		seed, err := hkdf.Key(sha256.New, master, nil, info, seedSize)
		if err != nil {
			return nil, err
		}
		if keys[r], err = keyFromSeed(seed); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

func keyFromSeed(seed []byte) (*ecdsa.PrivateKey, error) {
	curve, one := elliptic.P256(), big.NewInt(1)
	scalar := new(big.Int).SetBytes(seed)
	scalar.Mod(scalar, new(big.Int).Sub(curve.Params().N, one)).Add(scalar, one)
	return ecdsa.ParseRawPrivateKey(curve, scalar.FillBytes(make([]byte, curve.Params().BitSize/8)))
}

// printKeys shows the public keys, to compare with another implementation of the derivation.
func printKeys(o options) error {
	keys, err := deriveKeys(o)
	if err != nil {
		return err
	}
	for i, r := range []role{client, server} {
		point, err := keys[r].PublicKey.Bytes()
		if err != nil {
			return err
		}
		fmt.Printf("%s %x\n", []string{"client", "server"}[i], point)
	}
	return nil
}

func tlsConfig(o options, r role) (*tls.Config, error) {
	keys, err := deriveKeys(o)
	if err != nil {
		return nil, err
	}
	own, expected := keys[r], &keys[!r].PublicKey
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "plait"},
		NotBefore: time.Unix(0, 0),
		NotAfter:  time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, own.Public(), own)
	if err != nil {
		return nil, err
	}
	shown := &tls.Certificate{Certificate: [][]byte{certificate}, PrivateKey: own}
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{*shown},
		GetClientCertificate:   func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return shown, nil },
		ClientAuth:             tls.RequireAnyClientCert,
		SessionTicketsDisabled: true,
		// There is no chain or name to check: VerifyConnection pins the key instead.
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !expected.Equal(state.PeerCertificates[0].PublicKey) {
				return errors.New("the other end has a different secret or realm")
			}
			return nil
		},
	}, nil
}

func handshake(socket net.Conn, config *tls.Config, r role) (net.Conn, error) {
	start := tls.Server
	if r == client {
		start = tls.Client
	}
	conn := start(socket, config)
	ctx, cancel := context.WithTimeout(context.Background(), handshakeTimeout)
	defer cancel()
	if err := conn.HandshakeContext(ctx); err != nil {
		socket.Close()
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	return conn, nil
}
