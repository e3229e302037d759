/* Sends datagrams that `decoder serve --listen rtp://ADDRESS:PORT` takes, as a device would over a radio.
 * Here the sensor is standard input, as 16-bit samples, and the radio is a UDP socket.
 *
 *     send ADDRESS PORT NAME RATE MAX_ERROR < signal.raw
 */
#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "nutc.h"

enum { FRAMES = 160 };

static nutc_codec codec;
static nutc_channel channel;
static uint8_t datagram[222]; /* the link's limit */
static struct sockaddr_in receiver = {.sin_family = AF_INET};
static int radio;

static void require(nutc_status status) {
    if (status == NUTC_OK) return;
    fprintf(stderr, "send: %s\n", nutc_explain(status));
    exit(1);
}

static void transmit(nutc_status status, const size_t *size) {
    require(status);
    if (sendto(radio, datagram, *size, 0, (const struct sockaddr *)&receiver, sizeof receiver) < 0) {
        perror("send");
        exit(1);
    }
    poll(NULL, 0, 5); /* a file, unlike a sensor, would flood the receiver */
}

int main(int argc, char **argv) {
    if (argc != 6 || inet_pton(AF_INET, argv[1], &receiver.sin_addr) != 1) {
        fputs("usage: send ADDRESS PORT NAME RATE MAX_ERROR < signal.raw\n", stderr);
        return 2;
    }
    receiver.sin_port = htons((uint16_t)strtoul(argv[2], NULL, 10));
    radio = socket(AF_INET, SOCK_DGRAM, 0);
    nutc_rtp rtp = {.name = argv[3], .ssrc = (uint32_t)time(NULL) ^ (uint32_t)getpid() << 16};
    nutc_format format = {.rate = strtod(argv[4], NULL), .channels = 1, .bits = 16, .refresh = 1};
    format.max_error = (uint32_t)strtoul(argv[5], NULL, 10);
    require(nutc_self_test());
    require(nutc_start_encoder(&codec, &channel, &format));

    int16_t sensed[FRAMES];
    double next_description = 0;
    for (size_t count; (count = fread(sensed, sizeof *sensed, FRAMES, stdin)) > 0;) {
        if ((double)codec.position >= next_description) {
            size_t size = sizeof datagram;
            transmit(nutc_rtp_describe(&codec, &rtp, datagram, &size), &size);
            next_description = (double)codec.position + 0.85 * format.rate;
        }
        int32_t samples[FRAMES];
        for (size_t i = 0; i < count; i++) samples[i] = sensed[i];
        for (size_t done = 0; done < count;) { /* a datagram takes as many frames as fit */
            size_t frames = count - done;
            size_t size = sizeof datagram;
            transmit(nutc_rtp_encode(&codec, &rtp, samples + done, &frames, datagram, &size), &size);
            done += frames;
        }
    }
    for (int i = 0; i < 4; i++) {
        size_t size = sizeof datagram;
        transmit(nutc_rtp_end(&codec, &rtp, datagram, &size), &size);
    }
    return 0;
}
