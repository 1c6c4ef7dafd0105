// SPDX-License-Identifier: MIT
/*
 * A board for the kernel's own drivers to bind to: an SPI host, GPIO lines with TE and a button, a PWM
 * channel and a backlight. It records what a panel would see in /sys/kernel/debug/test-board/.
 */
#include <linux/backlight.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/hrtimer.h>
#include <linux/kfifo.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pwm.h>
#include <linux/spi/spi.h>
#include <linux/vmalloc.h>

#define LOG_BYTES (16 << 20)
#define SCAN_NS 15000000
#define BLANKING_NS 1700000
#define FULL_LIGHT 1000

enum line {
	LINE_DC,
	LINE_RESET,
	LINE_TE,
	LINE_LIGHT,
	LINE_TAKEN,
	LINE_TWIN_A,
	LINE_TWIN_B,
	LINE_BUTTON,
	LINE_COUNT,
};

static const char *const line_names[LINE_COUNT] = { "DC",    "RESET", "TE",   "LIGHT",
						    "TAKEN", "TWIN",  "TWIN", "BUTTON" };

/* The log is a series of these, each followed by its bytes. */
struct record {
	enum {
		RECORD_COMMAND,
		RECORD_DATA,
		RECORD_RESET,
		RECORD_LIGHT, /* one u32, up to FULL_LIGHT */
	} kind;
	u32 length;
};

static struct {
	struct platform_device *device;
	struct gpio_chip gpio;
	struct pwm_chip pwm;
	unsigned long levels;
	struct hrtimer te_timer;
	unsigned int edges[LINE_COUNT]; /* that raise an interrupt */
	unsigned long unmasked;
	bool button_pressed; /* set by a test; it pulls the line low */
	bool te_on;          /* as the chip was told; a test clears it to play a brown-out */
	u32 te_interrupts;
	bool bus_hangs;
	struct kfifo log;
} board;

static DEFINE_MUTEX(log_lock);

static void log_record(int kind, const void *bytes, u32 length)
{
	struct record record = { .kind = kind, .length = length };

	mutex_lock(&log_lock);
	if (!WARN_ON_ONCE(kfifo_avail(&board.log) < sizeof(record) + length)) {
		kfifo_in(&board.log, (const u8 *)&record, sizeof(record));
		kfifo_in(&board.log, bytes, length);
	}
	mutex_unlock(&log_lock);
}

static void log_light(u32 light)
{
	log_record(RECORD_LIGHT, &light, sizeof(light));
}

static ssize_t log_read(struct file *file, char __user *buffer, size_t size, loff_t *offset)
{
	unsigned int copied;
	int result;

	mutex_lock(&log_lock);
	result = kfifo_to_user(&board.log, buffer, size, &copied);
	mutex_unlock(&log_lock);
	return result < 0 ? result : (ssize_t)copied;
}

static const struct file_operations log_operations = { .owner = THIS_MODULE, .read = log_read };

static int host_transfer(struct spi_controller *host, struct spi_device *device,
			 struct spi_transfer *transfer)
{
	const u8 *bytes = transfer->tx_buf;
	bool is_data = test_bit(LINE_DC, &board.levels);

	while (READ_ONCE(board.bus_hangs))
		msleep(20);
	if (!bytes)
		return 0;
	if (!is_data && bytes[0] == 0x35)
		board.te_on = true;
	if (!is_data && (bytes[0] == 0x34 || bytes[0] == 0x01))
		board.te_on = false;
	log_record(is_data ? RECORD_DATA : RECORD_COMMAND, bytes, transfer->len);
	return 0;
}

/* Chip select 0 goes to spidev, which lists this name, and 1 to another driver. */
static int host_add(struct device *parent)
{
	struct spi_board_info devices[] = {
		{ .modalias = "dh2228fv", .chip_select = 0, .max_speed_hz = 1000000 },
		{ .modalias = "rival", .chip_select = 1, .max_speed_hz = 1000000 },
	};
	struct spi_controller *host = devm_spi_alloc_master(parent, 0);
	int result;

	if (!host)
		return -ENOMEM;
	host->bus_num = 0;
	host->num_chipselect = ARRAY_SIZE(devices);
	host->mode_bits = SPI_CPOL | SPI_CPHA;
	host->bits_per_word_mask = SPI_BPW_MASK(8);
	host->transfer_one = host_transfer;
	result = devm_spi_register_controller(parent, host);
	for (size_t i = 0; result == 0 && i < ARRAY_SIZE(devices); i++)
		result = spi_new_device(host, &devices[i]) ? 0 : -ENODEV;
	return result;
}

static struct spi_driver rival_driver = { .driver.name = "rival" };

static int line_get(struct gpio_chip *chip, unsigned int line)
{
	return test_bit(line, &board.levels);
}

static void line_set(struct gpio_chip *chip, unsigned int line, int level)
{
	assign_bit(line, &board.levels, level);
	if (line == LINE_LIGHT)
		log_light(level ? FULL_LIGHT : 0);
	if (line == LINE_RESET && !level) {
		board.te_on = false;
		log_record(RECORD_RESET, NULL, 0);
	}
}

static int line_make_input(struct gpio_chip *chip, unsigned int line)
{
	return 0;
}

static int line_make_output(struct gpio_chip *chip, unsigned int line, int level)
{
	line_set(chip, line, level);
	return 0;
}

static void line_mask(struct irq_data *interrupt)
{
	clear_bit(irqd_to_hwirq(interrupt), &board.unmasked);
	gpiochip_disable_irq(&board.gpio, irqd_to_hwirq(interrupt));
}

static void line_unmask(struct irq_data *interrupt)
{
	gpiochip_enable_irq(&board.gpio, irqd_to_hwirq(interrupt));
	set_bit(irqd_to_hwirq(interrupt), &board.unmasked);
}

static int line_set_edges(struct irq_data *interrupt, unsigned int edges)
{
	irq_hw_number_t line = irqd_to_hwirq(interrupt);

	board.edges[line] = edges;
	return line == LINE_TE || line == LINE_BUTTON ? 0 : -EINVAL;
}

static const struct irq_chip interrupt_chip = {
	.name = "test-board",
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_set_type = line_set_edges,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

/* Changes an input, from interrupt context. Returns whether that raised an interrupt. */
static bool line_drive(enum line line, bool is_high)
{
	bool was_high = test_bit(line, &board.levels);
	unsigned int edge = is_high ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING;

	assign_bit(line, &board.levels, is_high);
	if (is_high == was_high || !test_bit(line, &board.unmasked) || !(board.edges[line] & edge))
		return false;
	generic_handle_domain_irq(board.gpio.irq.domain, line);
	return true;
}

/* The button follows on the same timer, because an interrupt must be raised from interrupt context. */
static enum hrtimer_restart te_toggle(struct hrtimer *timer)
{
	bool is_high = !test_bit(LINE_TE, &board.levels) && board.te_on;

	board.te_interrupts += line_drive(LINE_TE, is_high);
	line_drive(LINE_BUTTON, !READ_ONCE(board.button_pressed));
	hrtimer_add_expires_ns(timer, is_high ? BLANKING_NS : SCAN_NS);
	return HRTIMER_RESTART;
}

static int lines_add(struct device *parent)
{
	int result;

	board.gpio = (struct gpio_chip){
		.label = "test-header",
		.parent = parent,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = LINE_COUNT,
		.names = line_names,
		.can_sleep = true,
		.get = line_get,
		.set = line_set,
		.direction_input = line_make_input,
		.direction_output = line_make_output,
		.irq.handler = handle_simple_irq,
	};
	gpio_irq_chip_set_chip(&board.gpio.irq, &interrupt_chip);
	result = devm_gpiochip_add_data(parent, &board.gpio, NULL);
	if (result < 0)
		return result;

	hrtimer_init(&board.te_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	board.te_timer.function = te_toggle;
	hrtimer_start(&board.te_timer, SCAN_NS, HRTIMER_MODE_REL_HARD);
	return PTR_ERR_OR_ZERO(
		gpiochip_request_own_desc(&board.gpio, LINE_TAKEN, "heater", GPIO_ACTIVE_HIGH, GPIOD_IN));
}

static int channel_apply(struct pwm_chip *chip, struct pwm_device *channel, const struct pwm_state *state)
{
	u32 light = state->enabled ? pwm_get_relative_duty_cycle(state, FULL_LIGHT) : 0;

	log_light(state->polarity == PWM_POLARITY_INVERSED ? FULL_LIGHT - light : light);
	return 0;
}

static const struct pwm_ops channel_operations = { .owner = THIS_MODULE, .apply = channel_apply };

static int lamp_update(struct backlight_device *lamp)
{
	log_light(backlight_get_brightness(lamp));
	return 0;
}

static const struct backlight_ops lamp_operations = { .update_status = lamp_update };

static int lights_add(struct device *parent)
{
	const struct backlight_properties lamp = { .type = BACKLIGHT_RAW, .max_brightness = FULL_LIGHT };

	board.pwm = (struct pwm_chip){ .dev = parent, .ops = &channel_operations, .npwm = 1 };
	return devm_pwmchip_add(parent, &board.pwm)
		       ?: PTR_ERR_OR_ZERO(devm_backlight_device_register(parent, "lamp", parent, NULL,
									 &lamp_operations, &lamp));
}

/* The machine is thrown away after the test, so nothing is ever undone and the module cannot be removed. */
static int __init board_add(void)
{
	struct dentry *folder = debugfs_create_dir("test-board", NULL);
	struct device *parent;

	debugfs_create_file("log", 0400, folder, NULL, &log_operations);
	debugfs_create_bool("te_on", 0600, folder, &board.te_on);
	debugfs_create_bool("button_pressed", 0600, folder, &board.button_pressed);
	debugfs_create_bool("bus_hangs", 0600, folder, &board.bus_hangs);
	debugfs_create_u32("te_interrupts", 0400, folder, &board.te_interrupts);

	board.device = platform_device_register_simple("test-board", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(board.device))
		return PTR_ERR(board.device);
	parent = &board.device->dev;
	return kfifo_init(&board.log, vmalloc(LOG_BYTES), LOG_BYTES) ?: spi_register_driver(&rival_driver) ?:
		lines_add(parent) ?: lights_add(parent) ?: host_add(parent);
}
module_init(board_add);

MODULE_DESCRIPTION("A simulated board for the tests of paneld");
MODULE_LICENSE("Dual MIT/GPL");
