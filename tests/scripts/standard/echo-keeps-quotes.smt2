(echo "plain")
;> "plain"
(echo "a ""quoted"" word; (and \ more")
;> "a ""quoted"" word; (and \ more"
