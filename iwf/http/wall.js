// The wall page. It polls wall.json, and puts text on the screen only through textContent.
'use strict';

/**
 * @typedef {{talkgroup: number, row: number, name: string, link: string, system: string,
 *   urgency: string, call_state: string, affiliation: string, talker: ?string,
 *   talker_name: ?string, talker_is_radio: boolean}} Talkgroup
 * @typedef {{state: string, radio: string, user: string, name: ?string, talkgroup: ?number,
 *   talkgroup_name: ?string, raised_ms: number, location: ?string}} Alert
 * @typedef {{radio: string, name: ?string, talkgroup: number, talkgroup_name: string,
 *   megc: number}} Radio
 * @typedef {{link: string, type: string, state: string, receiving: boolean,
 *   transmitting: boolean}} Link
 * @typedef {{system: string, state: string, sign_in?: string}} System
 * @typedef {{name: string, group: string, state: string, members: number, affiliated: number,
 *   participants: number, talker: ?string, alerts: number}} Group
 * @typedef {{talkgroups: number, emergencies: number, perils: number, calls: number,
 *   talkers: number, unaffiliated: number}} Totals
 * @typedef {{version: string, title: string, now_ms: number, faults: string[], totals: Totals,
 *   talkgroups: Talkgroup[], radios: Radio[], links: Link[], systems: System[], groups: Group[],
 *   alerts: {counts: Record<string, number>, first: Alert[]}, store: {state: string},
 *   priority_state: {server: string, state?: string}}} Wall
 * @typedef {{look: string, cells: [string, string][]}} Item Classes, and each cell's class and text
 */

const POLL_MS = 500;
const LOST_AFTER_MS = 4000;
const MAX_URGENT = 4;
/** In em of a tile's own font. */
const TILE = { width: 13.3, height: 5.4, tallest: 8.5 };
/** The sizes that tiles may have, in rem. The largest at which all fit is used. */
const SCALES = [2, 1.6, 1.3, 1.15, 1];
/** As in the style sheet. */
const GAP_REM = 0.5;
const PEER_REM = 3.2;

/** @type {Record<string, string>} */
const PROGRESS = {
	undelivered: 'NOWHERE TO GO',
	pending: 'NOT YET DELIVERED',
	refused: 'REFUSED',
	delivered: '✓ Delivered',
	recorded: 'Received',
	cancelling: 'Being cancelled',
	'cancel-refused': 'Cancel refused',
};
/** @type {Record<string, string>} */
const CALLS = { idle: 'Idle', 'setting-up': '◌ Calling', ringing: '◌ Ringing', up: '● In a call' };
/** @type {Record<string, string>} */
const URGENCIES = { emergency: '▲ EMERGENCY', 'imminent-peril': '◆ IMMINENT PERIL' };
/** @type {Record<string, string>} */
const STATES = { up: '✓ Up', down: '✕ DOWN', unknown: '? Unknown' };

/** @type {?Wall} */
let latest = null;
/** By the monotonic clock, and by the one on the wall. */
let lastSeenMs = performance.now();
let lastSeenAt = new Date();

/** @param {string} id */
const element = id => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {number} count */
const number = count => count.toLocaleString('en');
/** @param {Date} date */
const time = date => date.toLocaleTimeString('en-GB');
/** @param {string} uri */
const bare = uri => uri.replace(/^sips?:/i, '');
const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/** @param {number} ms */
function duration(ms) {
	const s = Math.max(0, Math.floor(ms / 1000));

	if (s < 60)
		return `${s} s`;
	return s < 7200 ? `${Math.floor(s / 60)} min` : `${Math.floor(s / 3600)} h`;
}

/**
 * Leaves alone what has not changed, so that a screen reader announces only news.
 * @param {string} id
 * @param {string} text
 */
function setText(id, text) {
	if (element(id).textContent !== text)
		element(id).textContent = text;
}

/**
 * @param {string} id
 * @param {Item[]} items
 */
function setList(id, items) {
	element(id).replaceChildren(...items.map(({ look, cells }) => {
		const item = document.createElement('li');

		item.className = look;
		for (const [kind, text] of cells) {
			const cell = item.appendChild(document.createElement('span'));

			cell.className = kind;
			cell.textContent = text;
		}
		return item;
	}));
}

/**
 * @param {string} look
 * @param {string} kind
 * @param {string[]} main Who, where, and how far it has got
 * @param {string[]} details A small line under each of those
 * @returns {Item}
 */
function urgentItem(look, kind, main, details) {
	/** @type {Item['cells']} */
	const cells = [['kind', kind], ['who', main[0]], ['where', main[1]], ['progress', main[2]]];

	for (const detail of details)
		cells.push(['detail', detail]);
	return { look, cells };
}

/**
 * @param {Alert} alert
 * @param {number} nowMs
 */
function alertItem(alert, nowMs) {
	const id = alert.radio ? `Radio ${alert.radio}` : bare(alert.user);
	const group = alert.talkgroup === null ? '' : `Talkgroup ${alert.talkgroup}`;
	const stuck = ['undelivered', 'pending', 'refused'].includes(alert.state);

	return urgentItem(stuck ? 'stuck' : alert.state.startsWith('cancel') ? 'ending' : '',
		'▲ ALERT', [alert.name || id, alert.talkgroup_name || group, PROGRESS[alert.state]],
		[[alert.name && id, alert.location].filter(Boolean).join(' · '),
			alert.talkgroup_name ? group : '', `${duration(nowMs - alert.raised_ms)} ago`]);
}

/**
 * Alerts; then radios in emergency that have none; then hosted groups that have no tile.
 * @param {Wall} wall
 */
function showUrgent(wall) {
	const { first, counts } = wall.alerts;
	const named = new Set(first.filter(a => !a.state.startsWith('cancel')).map(a => a.radio));
	const items = first.map(alert => alertItem(alert, wall.now_ms));
	const unlisted = Object.values(counts).reduce((a, b) => a + b) - first.length;
	// A radio may be listed on several talkgroups. The one where it is calling stands for them.
	const radios = [...wall.radios].sort((a, b) => b.megc - a.megc);

	// With alerts unlisted, a radio may have one among them and must not count twice.
	for (const radio of unlisted ? [] : radios) {
		const id = `Radio ${radio.radio}`, group = `Talkgroup ${radio.talkgroup}`;

		if (!named.has(radio.radio))
			items.push(urgentItem('', '▲ EMERGENCY',
				[radio.name || id, radio.talkgroup_name || group, ''],
				[radio.name ? id : '', radio.talkgroup_name ? group : '', '']));
		named.add(radio.radio);
	}
	for (const group of wall.groups) {
		const hasTile = wall.talkgroups.some(talkgroup => talkgroup.system === group.name);

		if (!hasTile && (group.state === 'emergency' || group.alerts))
			items.push(urgentItem('', group.alerts ? '▲ ALERT' : '▲ EMERGENCY',
				[group.name, bare(group.talker ?? ''), ''], ['Hosted group', '', '']));
	}
	// Rows that are only being cancelled must not push out one that stands.
	items.sort((a, b) => Number(a.look === 'ending') - Number(b.look === 'ending'));
	if (items.length + unlisted > MAX_URGENT) {
		const more = items.splice(MAX_URGENT - 1).length + unlisted;

		items.push({ look: 'more', cells: [['', `▲ and ${number(more)} more`]] });
	}
	setList('urgent', items);
}

/**
 * @param {Talkgroup} talkgroup
 * @param {Wall} wall
 * @returns {string} Why it cannot be bridged now, or nothing
 */
function troubleOf(talkgroup, wall) {
	if (wall.links.some(link => link.link === talkgroup.link && link.state === 'down'))
		return '✕ Link down';
	if (wall.systems.some(s => s.system === talkgroup.system && stateOf(s) === 'down'))
		return '✕ System down';
	return talkgroup.affiliation === 'failed' ? '✕ Not affiliated' : '';
}

/**
 * @param {Talkgroup} talkgroup
 * @param {Wall} wall
 * @returns {Item}
 */
function tile(talkgroup, wall) {
	const { talker, urgency } = talkgroup, trouble = troubleOf(talkgroup, wall);
	let look = talkgroup.call_state === 'idle' ? 'idle' : 'in-call';
	let state = CALLS[talkgroup.call_state], who = '';

	if (talker !== null) {
		const id = talkgroup.talker_is_radio ? `Radio ${talker}` : bare(talker);

		look = 'talking';
		state = talkgroup.talker_is_radio ? 'Radio talking' : 'MCPTT talking';
		who = `▶ ${talkgroup.talker_name || id || 'Unidentified'}`;
	}
	if (urgency in URGENCIES)
		[look, state, who] = [urgency, URGENCIES[urgency], who || trouble];
	else if (trouble)
		[look, state] = ['trouble', trouble];
	return {
		look,
		cells: [['name', talkgroup.name || `Talkgroup ${talkgroup.talkgroup}`],
			['state', state],
			who ? ['talker', who] : ['detail', `Talkgroup ${talkgroup.talkgroup}`]],
	};
}

/**
 * Sizes the grid for that many tiles.
 * @param {number} count
 * @returns {number} How many fit
 */
function layOutTiles(count) {
	const { style, clientWidth, clientHeight } = element('talkgroups');
	const rem = remPx(), gap = GAP_REM * rem;
	let em = rem, columns = 1, rows = 1;

	for (const scale of SCALES) {
		em = scale * rem;
		columns = Math.max(1, Math.floor((clientWidth + gap) / (TILE.width * em + gap)));
		rows = Math.max(1, Math.floor((clientHeight + gap) / (TILE.height * em + gap)));
		if (columns * rows >= count)
			break;
	}
	rows = Math.max(1, Math.min(rows, Math.ceil(count / columns)));
	style.fontSize = `${em}px`;
	style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
	style.gridTemplateRows = `repeat(${rows}, minmax(0, ${TILE.tallest}em))`;
	return columns * rows;
}

/** @param {Wall} wall */
function showTalkgroups(wall) {
	const { totals } = wall;
	const shown = wall.talkgroups.slice(0, layOutTiles(wall.talkgroups.length));
	const crowded = shown.length < totals.talkgroups;
	// The gateway sends the most deserving first. Within a rank, tiles keep the file's order.
	/** @param {Talkgroup} t */
	const rank = t => [t.urgency === 'emergency', t.urgency === 'imminent-peril',
		crowded && (t.call_state !== 'idle' || t.talker !== null), true].indexOf(true);
	/** @type {[number, string][]} */
	const counts = [[totals.emergencies, 'in emergency'], [totals.perils, 'in peril'],
		[totals.calls, 'in a call'], [totals.unaffiliated, 'not affiliated']];

	shown.sort((a, b) => rank(a) - rank(b) || a.row - b.row);
	setList('talkgroups', shown.map(talkgroup => tile(talkgroup, wall)));
	setText('totals', [
		`${crowded ? `${shown.length} shown of ` : ''}${number(totals.talkgroups)} bridged`,
		...counts.filter(([count]) => count).map(([count, what]) => `${number(count)} ${what}`),
	].join(' · '));
}

/** @param {System} system */
function stateOf(system) {
	return system.sign_in && system.sign_in !== 'signed-in' ? 'down' : system.state;
}

/**
 * @param {string} name
 * @param {string} state
 * @param {string} detail
 * @returns {Item}
 */
function peer(name, state, detail) {
	return { look: state, cells: [['name', name], ['state', STATES[state]], ['detail', detail]] };
}

/** @param {Wall} wall */
function showPeers(wall) {
	const rem = remPx();
	const room = Math.max(1, Math.floor(
		(element('peers').clientHeight + GAP_REM * rem) / ((PEER_REM + GAP_REM) * rem)));
	const items = [
		...wall.systems.map(system => peer(system.system, stateOf(system),
			stateOf(system) === system.state ? 'MCPTT system' : 'MCPTT · not signed in')),
		...wall.links.map(link => peer(link.link, link.state, `${link.type.toUpperCase()} link` +
			(link.transmitting ? ' · transmitting' : link.receiving ? ' · receiving' : ''))),
		...wall.groups.map(group => peer(group.name, 'up',
			`Hosted · ${group.affiliated} of ${group.members} affiliated`)),
	];

	if (wall.priority_state.state)
		items.push(peer('State server', wall.priority_state.state, 'Shares alerts'));
	if (wall.store.state === 'failing')
		items.push(peer('Store', 'down', 'Alerts are not saved'));
	items.sort((a, b) => Number(b.look === 'down') - Number(a.look === 'down'));
	if (items.length > room) {
		const rest = items.splice(room - 1);
		const down = rest.filter(item => item.look === 'down').length;

		items.push({
			look: down ? 'down' : '',
			cells: [['name', `${number(rest.length)} more`], ['state', ''],
				['detail', `${down ? number(down) : 'None'} of them down`]],
		});
	}
	setList('peers', items);
}

/**
 * @param {boolean} lost
 * @returns {[string, string]} Its class and its text
 */
function verdict(lost) {
	if (lost)
		return ['bad', '? State unknown'];
	if (!latest)
		return ['', 'Connecting'];
	const [fault, ...others] = latest.faults;

	if (!fault)
		return ['good', '✓ Nothing is down'];
	return ['bad', `✕ ${fault[0].toUpperCase()}${fault.slice(1)}` +
		(others.length ? `, and ${number(others.length)} more` : '')];
}

function show() {
	const silentMs = performance.now() - lastSeenMs, lost = silentMs > LOST_AFTER_MS;
	const [look, text] = verdict(lost);

	document.body.classList.toggle('lost', lost);
	document.title = lost ? 'NO CONTACT · iwf' : 'iwf';
	element('lost').hidden = !lost;
	if (lost)
		setText('lost-detail', `Nothing since ${time(lastSeenAt)}. ` +
			(latest ? 'What is below is out of date. ' : '') + 'Still trying.');
	element('verdict').className = look;
	setText('verdict', text);
	setText('clock', time(new Date()));
	if (!latest)
		return;
	setText('title', latest.title);
	showUrgent(latest);
	showTalkgroups(latest);
	showPeers(latest);
}

async function poll() {
	const request = new AbortController();
	const timeout = setTimeout(() => request.abort(), LOST_AFTER_MS);

	try {
		const response = await fetch('wall.json', { signal: request.signal });

		if (!response.ok)
			return;
		/** @type {Wall} */
		const wall = await response.json();

		// An upgraded gateway has its own page.
		if (latest && wall.version !== latest.version)
			location.reload();
		latest = wall;
		// An answer that cannot be drawn is no contact, so this comes before the time is noted.
		show();
		[lastSeenMs, lastSeenAt] = [performance.now(), new Date()];
	} catch {
		// The silence is what show() reports.
	} finally {
		clearTimeout(timeout);
		setTimeout(poll, POLL_MS);
	}
}

setInterval(show, POLL_MS);
poll();
